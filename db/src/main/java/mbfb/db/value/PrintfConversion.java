package mbfb.db.value;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;

/**
 * One conversion of C's {@code printf}, such as {@code %-8.3f}. Java's own formatter rounds
 * differently, and has another {@code %g} and no precision for integers.
 *
 * @param flags any of {@code -+#0} and the blank
 * @param precision -1 if none is given
 */
public record PrintfConversion(String flags, int width, int precision, char letter) {
  /** Formats byte text, as for {@code %s}. */
  public String format(String text) {
    return pad(
        "",
        precision < 0 || precision >= text.length() ? text : text.substring(0, precision),
        false);
  }

  /** Formats an integer, which is taken as unsigned unless the letter is d or i. */
  public String format(long number) {
    if (letter == 'c') {
      return pad("", Character.toString((int) number & 0xFF), false);
    }
    boolean signed = letter == 'd' || letter == 'i';
    int radix = letter == 'o' ? 8 : letter == 'x' || letter == 'X' ? 16 : 10;
    String digits =
        number == 0 && precision == 0
            ? ""
            : Long.toUnsignedString(signed ? Math.abs(number) : number, radix);
    digits = "0".repeat(Math.max(0, precision - digits.length())) + digits;
    if (has('#') && radix == 8 && !digits.startsWith("0")) {
      digits = "0" + digits;
    }
    String prefix = signed ? sign(number < 0) : has('#') && radix == 16 && number != 0 ? "0x" : "";
    return inCase(pad(prefix, digits, has('0') && precision < 0));
  }

  /** Formats a real number, for the letters e, f and g in either case. */
  public String format(double number) {
    String sign = sign(Double.doubleToRawLongBits(number) < 0);
    if (!Double.isFinite(number)) {
      return inCase(pad(sign, Double.isNaN(number) ? "nan" : "inf", false));
    }
    double magnitude = Math.abs(number);
    int decimals = precision < 0 ? NumberFormatter.DEFAULT_PRECISION : precision;
    String text =
        switch (Character.toLowerCase(letter)) {
          case 'f' -> fixed(magnitude, decimals);
          case 'e' -> NumberFormatter.exponential(magnitude, decimals);
          default -> general(magnitude, Math.max(1, decimals));
        };
    if (has('#') && !text.contains(".")) {
      text = text.contains("e") ? text.replace("e", ".e") : text + ".";
    }
    return inCase(pad(sign, text, has('0')));
  }

  private String general(double magnitude, int digits) {
    String text = NumberFormatter.exponential(magnitude, digits - 1);
    int exponent = Integer.parseInt(text.substring(text.indexOf('e') + 1));
    if (exponent >= -4 && exponent < digits) {
      text = fixed(magnitude, digits - 1 - exponent);
    }
    if (has('#') || !text.contains(".")) {
      return text;
    }
    int mantissa = text.contains("e") ? text.indexOf('e') : text.length();
    int end = mantissa;
    while (text.charAt(end - 1) == '0') {
      end--;
    }
    return text.substring(0, text.charAt(end - 1) == '.' ? end - 1 : end)
        + text.substring(mantissa);
  }

  private static String fixed(double magnitude, int decimals) {
    return new BigDecimal(magnitude).setScale(decimals, RoundingMode.HALF_EVEN).toPlainString();
  }

  private String sign(boolean negative) {
    return negative ? "-" : has('+') ? "+" : has(' ') ? " " : "";
  }

  private String pad(String prefix, String body, boolean withZeros) {
    int missing = Math.max(0, width - prefix.length() - body.length());
    if (has('-')) {
      return prefix + body + " ".repeat(missing);
    }
    return withZeros ? prefix + "0".repeat(missing) + body : " ".repeat(missing) + prefix + body;
  }

  private String inCase(String text) {
    return Character.isUpperCase(letter) ? text.toUpperCase(Locale.ROOT) : text;
  }

  private boolean has(char flag) {
    return flags.indexOf(flag) >= 0;
  }
}
