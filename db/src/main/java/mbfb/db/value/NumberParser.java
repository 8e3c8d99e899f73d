package mbfb.db.value;

import java.math.BigInteger;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads numbers from text by C's rules. They differ from Java's in the prefixes and signs that are
 * allowed, and in ignoring trailing text.
 */
public final class NumberParser {
  private static final Pattern NO_OCTAL =
      Pattern.compile("\\s*+([+-]?)(0[xX]\\p{XDigit}++|[0-9]++)");
  private static final Pattern ANY_BASE =
      Pattern.compile("\\s*+([+-]?)(0[xX]\\p{XDigit}++|0[0-7]*+|[1-9][0-9]*+)");
  private static final Pattern REAL =
      Pattern.compile(
          "\\s*+([+-]?)(?:(?<infinity>inf(?:inity)?)|(?<nan>nan)"
              + "|(?<hex>0x(?:\\p{XDigit}++\\.?\\p{XDigit}*+|\\.\\p{XDigit}++))(?<power>p[+-]?\\d++)?"
              + "|(?<digits>\\d++\\.?\\d*+|\\.\\d++)(?<exponent>e[+-]?\\d++)?)",
          Pattern.CASE_INSENSITIVE);

  private NumberParser() {}

  /**
   * Reads what a client puts: integers are decimal or hexadecimal, and text after the number is
   * ignored.
   */
  public static long parsePut(String text, DataType type) throws ValueException {
    return parseLeading(text, type, type == DataType.UINT64 ? ANY_BASE : NO_OCTAL);
  }

  /** Reads a constant link: like a put, but integers may also be octal. */
  public static long parseConstant(String text, DataType type) throws ValueException {
    return parseLeading(text, type, ANY_BASE);
  }

  /** Reads a field's value in a file: nothing may follow it, and integers wrap to the type. */
  public static long parseField(String text, DataType type) throws ValueException {
    if (text.isEmpty()) {
      return 0;
    }
    if (type.isFloatingPoint()) {
      return real(whole(REAL, text, "a number"), type);
    }
    BigInteger number = integer(whole(ANY_BASE, text, "an integer"));
    boolean signed = type.lowest() < 0;
    if (signed ? number.bitLength() > 63 : number.abs().bitLength() > 64) {
      throw outOfRange(text, type);
    }
    return type.fromLong(number.longValue());
  }

  /**
   * Returns the number if {@code text} holds nothing else apart from blanks, and otherwise null.
   */
  public static @Nullable Double exactly(String text) {
    try {
      return Double.longBitsToDouble(real(whole(REAL, text, "a number"), DataType.DOUBLE));
    } catch (ValueException e) {
      return null;
    }
  }

  private static long parseLeading(String text, DataType type, Pattern integerSyntax)
      throws ValueException {
    if (text.isEmpty()) {
      return 0;
    }
    Matcher matcher = (type.isFloatingPoint() ? REAL : integerSyntax).matcher(text);
    boolean found = matcher.lookingAt();
    if (type == DataType.ULONG
        && (!found
            || (matcher.end() < text.length() && ".eE".indexOf(text.charAt(matcher.end())) >= 0))) {
      double number = Double.longBitsToDouble(parsePut(text, DataType.DOUBLE));
      if (number >= 0 && number <= type.highest()) {
        return type.fromDouble(number);
      }
    }
    if (!found) {
      throw new ValueException('"' + text + "\" is not a number");
    }
    if (type.isFloatingPoint()) {
      return real(matcher, type);
    }
    BigInteger number = integer(matcher);
    int width = 8 * type.size();
    boolean signed = type.lowest() < 0;
    if (signed ? number.bitLength() >= width : number.abs().bitLength() > width) {
      throw outOfRange(text, type);
    }
    return type.fromLong(number.longValue());
  }

  private static Matcher whole(Pattern syntax, String text, String expected) throws ValueException {
    Matcher matcher = syntax.matcher(text.stripTrailing());
    if (!matcher.matches()) {
      throw new ValueException('"' + text + "\" is not " + expected);
    }
    return matcher;
  }

  private static BigInteger integer(Matcher matcher) throws ValueException {
    String digits = matcher.group(2);
    if (digits.length() > 1024) {
      throw new ValueException("a number of " + digits.length() + " digits is too long");
    }
    BigInteger magnitude;
    if (digits.regionMatches(true, 0, "0x", 0, 2)) {
      magnitude = new BigInteger(digits.substring(2), 16);
    } else {
      magnitude =
          new BigInteger(digits, matcher.pattern() == ANY_BASE && digits.startsWith("0") ? 8 : 10);
    }
    return matcher.group(1).equals("-") ? magnitude.negate() : magnitude;
  }

  private static long real(Matcher matcher, DataType type) throws ValueException {
    double magnitude;
    if (matcher.group("infinity") != null) {
      magnitude = Double.POSITIVE_INFINITY;
    } else if (matcher.group("nan") != null) {
      magnitude = Double.NaN;
    } else {
      String digits = matcher.group("digits");
      magnitude =
          Double.parseDouble(
              digits != null
                  ? digits + Objects.toString(matcher.group("exponent"), "")
                  : matcher.group("hex") + Objects.toString(matcher.group("power"), "p0"));
      boolean isFloat = type == DataType.FLOAT;
      boolean writtenAsZero =
          digits != null ? digits.chars().allMatch(c -> c <= '0') : magnitude == 0;
      if (magnitude > (isFloat ? Float.MAX_VALUE : Double.MAX_VALUE)
          || (!writtenAsZero && magnitude < (isFloat ? Float.MIN_NORMAL : Double.MIN_NORMAL))) {
        throw outOfRange(matcher.group().strip(), type);
      }
    }
    return type.fromDouble(matcher.group(1).equals("-") ? -magnitude : magnitude);
  }

  private static ValueException outOfRange(String text, DataType type) {
    return new ValueException('"' + text + "\" does not fit a " + type);
  }
}
