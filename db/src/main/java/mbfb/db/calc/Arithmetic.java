package mbfb.db.calc;

/** What each operator computes. Where C leaves a cast undefined, the result is that of x86-64. */
final class Arithmetic {
  private Arithmetic() {}

  /** Applies an operator to the {@code count} values that start at {@code first}. */
  static double apply(Operator operator, double[] values, int first, int count) {
    double x = values[first];
    double y = values[first + count - 1];
    return switch (operator) {
      case OR -> truth(x != 0 || y != 0);
      case AND -> truth(x != 0 && y != 0);
      case NOT -> truth(x == 0);
      case BIT_OR -> bits(x) | bits(y);
      case BIT_XOR -> bits(x) ^ bits(y);
      case BIT_AND -> bits(x) & bits(y);
      case BIT_NOT -> ~bits(x);
      case SHIFT_LEFT -> bits(x) << bits(y);
      case SHIFT_RIGHT -> bits(x) >> bits(y);
      case SHIFT_RIGHT_UNSIGNED -> (double) Integer.toUnsignedLong(bits(x) >>> bits(y));
      case EQUAL -> truth(x == y);
      case NOT_EQUAL -> truth(x != y);
      case LESS -> truth(x < y);
      case LESS_OR_EQUAL -> truth(x <= y);
      case GREATER -> truth(x > y);
      case GREATER_OR_EQUAL -> truth(x >= y);
      case ADD -> x + y;
      case SUBTRACT -> x - y;
      case MULTIPLY -> x * y;
      case DIVIDE -> x / y;
      case MODULO -> signed(y) == 0 ? Double.NaN : signed(x) % signed(y);
      case FMOD -> x % y;
      case POWER -> x == 1 || (x == -1 && Double.isInfinite(y)) ? 1 : Math.pow(x, y);
      case NEGATE -> -x;
      case ABS -> Math.abs(x);
      case CEIL -> Math.ceil(x);
      case FLOOR -> Math.floor(x);
      case NINT -> signed(x >= 0 ? x + 0.5 : x - 0.5);
      case SQRT -> Math.sqrt(x);
      case EXP -> Math.exp(x);
      case LN -> Math.log(x);
      case LOG -> Math.log10(x);
      case SIN -> Math.sin(x);
      case COS -> Math.cos(x);
      case TAN -> Math.tan(x);
      case ASIN -> Math.asin(x);
      case ACOS -> Math.acos(x);
      case ATAN -> Math.atan(x);
      // A calc expression takes the arguments in the opposite order to C and Java.
      case ATAN2 -> Math.atan2(y, x);
      case SINH -> Math.sinh(x);
      case COSH -> Math.cosh(x);
      case TANH -> Math.tanh(x);
      case ISINF -> Double.isInfinite(x) ? Math.signum(x) : 0;
      case MIN -> extreme(-1, values, first, count);
      case MAX -> extreme(1, values, first, count);
      case FINITE -> truth(allFinite(values, first, count));
      case ISNAN -> truth(Double.isNaN(extreme(1, values, first, count)));
    };
  }

  /** Returns the value that is largest when multiplied by {@code sign}, or NaN if any is NaN. */
  private static double extreme(int sign, double[] values, int first, int count) {
    double extreme = values[first];
    for (int i = first + 1; i < first + count; i++) {
      if (sign * values[i] > sign * extreme || Double.isNaN(values[i])) {
        extreme = values[i];
      }
    }
    return extreme;
  }

  private static boolean allFinite(double[] values, int first, int count) {
    for (int i = first; i < first + count; i++) {
      if (!Double.isFinite(values[i])) {
        return false;
      }
    }
    return true;
  }

  private static double truth(boolean condition) {
    return condition ? 1 : 0;
  }

  /** Truncates to a signed 32-bit integer. NaN and values out of range give the lowest integer. */
  private static int signed(double x) {
    return x < 0x1p31 ? (int) x : Integer.MIN_VALUE;
  }

  /**
   * Converts an operand of a bitwise operator. A negative value is taken as signed and a positive
   * one as unsigned, so that either can set bit 31.
   */
  private static int bits(double x) {
    if (x < 0) {
      return signed(x);
    }
    return x < 0x1p63 ? (int) (long) x : 0;
  }
}
