package mbfb.db.value;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Locale;

/** Writes numbers as a C IOC does when a client reads them as strings. */
public final class NumberFormatter {
  /** The precision of a record type that has no PREC field. */
  public static final int DEFAULT_PRECISION = 6;

  private static final int MAX_FIXED_DECIMALS = 8;

  private NumberFormatter() {}

  /** Formats {@code bits} of {@code type}, with {@code precision} decimals if it is real. */
  public static String format(DataType type, long bits, int precision) {
    if (!type.isFloatingPoint()) {
      return type == DataType.UINT64 ? Long.toUnsignedString(bits) : Long.toString(bits);
    }
    double number = type.toDouble(bits);
    double magnitude = Math.abs(number);
    boolean isFloat = type == DataType.FLOAT;
    int decimals = precision & 0xFFFF;
    if (decimals > MAX_FIXED_DECIMALS || (isFloat ? magnitude >= 1e8 : magnitude > 1e16)) {
      decimals = Math.min(decimals, isFloat ? 12 : 17);
      String text = exponential(number, decimals);
      return " ".repeat(Math.max(0, decimals + (isFloat ? 6 : 7) - text.length())) + text;
    }
    if (Double.isNaN(number)) {
      return notFinite(number);
    }
    if (magnitude > 1e7) {
      return new BigDecimal(number)
          .setScale(Math.min(decimals, 3), RoundingMode.HALF_EVEN)
          .toPlainString();
    }
    return (number < 0 ? "-" : "") + fixed(magnitude, decimals, isFloat);
  }

  /**
   * Formats with a fixed number of decimals. Like Base, it rounds on one extra digit that it
   * computes in the number's own precision, so 0.285 may give 0.28 or 0.29.
   */
  private static String fixed(double magnitude, int decimals, boolean isFloat) {
    long scale = (long) Math.pow(10, decimals);
    long whole = (long) magnitude;
    double fraction = magnitude - (double) whole;
    long tenths =
        (long) (isFloat ? (float) fraction * (float) scale * 10 : fraction * (double) scale * 10);
    return BigDecimal.valueOf(whole * scale + (tenths + 5) / 10, decimals).toPlainString();
  }

  static String exponential(double number, int decimals) {
    if (!Double.isFinite(number)) {
      return notFinite(number);
    }
    BigDecimal rounded =
        new BigDecimal(Math.abs(number))
            .round(new MathContext(decimals + 1, RoundingMode.HALF_EVEN));
    int exponent = rounded.precision() - rounded.scale() - 1;
    String mantissa =
        rounded
            .scaleByPowerOfTen(-exponent)
            .setScale(decimals, RoundingMode.UNNECESSARY)
            .toPlainString();
    return sign(number) + mantissa + String.format(Locale.ROOT, "e%+03d", exponent);
  }

  private static String notFinite(double number) {
    return sign(number) + (Double.isNaN(number) ? "nan" : "inf");
  }

  private static String sign(double number) {
    return Double.doubleToRawLongBits(number) < 0 ? "-" : "";
  }
}
