package mbfb.ioc.cli;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Locale;

/** Numbers as C's printf writes them. Java's own differs: it rounds twice, and %g keeps zeros. */
final class NumberStyle {
  private static final int LOWEST_PLAIN_EXPONENT = -4;

  private NumberStyle() {}

  /** As {@code %.<digits><conversion>}, for the conversions e, f and g. */
  static String real(double number, char conversion, int digits) {
    String sign = Double.doubleToRawLongBits(number) < 0 ? "-" : "";
    if (!Double.isFinite(number)) {
      return sign + (Double.isNaN(number) ? "nan" : "inf");
    }
    BigDecimal exact = new BigDecimal(Math.abs(number));
    if (conversion == 'f') {
      return sign + exact.setScale(digits, RoundingMode.HALF_EVEN).toPlainString();
    }
    int significant = conversion == 'e' ? digits + 1 : Math.max(digits, 1);
    BigDecimal rounded = exact.round(new MathContext(significant, RoundingMode.HALF_EVEN));
    int exponent = rounded.precision() - rounded.scale() - 1;
    if (conversion == 'g' && exponent >= LOWEST_PLAIN_EXPONENT && exponent < significant) {
      return sign + rounded.stripTrailingZeros().toPlainString();
    }
    BigDecimal mantissa = rounded.scaleByPowerOfTen(-exponent);
    mantissa =
        conversion == 'e'
            ? mantissa.setScale(digits, RoundingMode.UNNECESSARY)
            : mantissa.stripTrailingZeros();
    return sign + mantissa.toPlainString() + String.format(Locale.ROOT, "e%+03d", exponent);
  }

  /** In the radix that caget calls x, o or b, as 32 bits. */
  static String integer(int number, char radix) {
    return switch (radix) {
      case 'x' -> "0x" + Integer.toHexString(number).toUpperCase(Locale.ROOT);
      case 'o' -> "0o" + Integer.toOctalString(number);
      default -> Integer.toBinaryString(number);
    };
  }
}
