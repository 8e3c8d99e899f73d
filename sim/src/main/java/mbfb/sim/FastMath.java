package mbfb.sim;

/**
 * Arithmetic for the loops over bunches, in the forms that JDK 17 compiles well. Its min and max of
 * ints are not vectorised, and each of its casts from int to float waits for the one before.
 */
final class FastMath {
  /** In a float of this size, the mantissa's last bit is 1, and 22 bits are free to either side. */
  private static final float BIAS = 0x1.8p23f;

  private static final int BIAS_BITS = Float.floatToRawIntBits(BIAS);

  private FastMath() {}

  /** Returns the value, limited to the range. Its distance from each limit must fit an int. */
  static int clamp(int value, int min, int max) {
    int room = max - value;
    int aboveMin = value + (room & (room >> 31)) - min;
    return min + (aboveMin & ~(aboveMin >> 31));
  }

  /** Converts a value of less than 2^22 in size. */
  static float toFloat(int value) {
    return Float.intBitsToFloat(BIAS_BITS + value) - BIAS;
  }

  /** Rounds a value of less than 2^22 in size to the nearest integer. */
  static int round(float value) {
    return Float.floatToRawIntBits(value + BIAS) - BIAS_BITS;
  }
}
