package mbfb.db.value;

/**
 * The types that a field can hold, in the order of the FTVL menu.
 *
 * <p>A number of any type is passed around in a {@code long}, which is called its <em>bits</em>. An
 * integer is extended to 64 bits with its sign or with zeros. A FLOAT or DOUBLE is held as the raw
 * bits of a {@code double}.
 */
public enum DataType {
  STRING(40, 0, 0),
  CHAR(1, Byte.MIN_VALUE, Byte.MAX_VALUE),
  UCHAR(1, 0, 0xFF),
  SHORT(2, Short.MIN_VALUE, Short.MAX_VALUE),
  USHORT(2, 0, 0xFFFF),
  LONG(4, Integer.MIN_VALUE, Integer.MAX_VALUE),
  ULONG(4, 0, 0x1p32 - 1),
  INT64(8, -0x1p63, 0x1p63),
  UINT64(8, 0, 0x1p64),
  FLOAT(4, -1e30, 1e30),
  DOUBLE(8, -1e300, 1e300),
  ENUM(2, 0, 0xFFFF);

  private final int size;
  private final double lowest;
  private final double highest;

  DataType(int size, double lowest, double highest) {
    this.size = size;
    this.lowest = lowest;
    this.highest = highest;
  }

  /** Returns the size of one element in bytes. For a string that includes the terminating NUL. */
  public int size() {
    return size;
  }

  /** The lower limit that a field of this type shows when it has none of its own. */
  public double lowest() {
    return lowest;
  }

  /** The upper limit that a field of this type shows when it has none of its own. */
  public double highest() {
    return highest;
  }

  public boolean isFloatingPoint() {
    return this == DOUBLE || this == FLOAT;
  }

  public boolean isByte() {
    return size == 1;
  }

  /** Returns the narrowest of Channel Access's seven types that can carry this one. */
  public DataType overChannelAccess() {
    return switch (this) {
      case CHAR -> UCHAR;
      case USHORT -> LONG;
      case ULONG, INT64, UINT64 -> DOUBLE;
      default -> this;
    };
  }

  /** Converts the bits of a number of type {@code from} to this type, as a C cast does. */
  public long cast(DataType from, long bits) {
    if (from == this) {
      return bits;
    }
    return from.isFloatingPoint() || isFloatingPoint()
        ? fromDouble(from.toDouble(bits))
        : fromLong(bits);
  }

  public double toDouble(long bits) {
    if (isFloatingPoint()) {
      return Double.longBitsToDouble(bits);
    }
    return this == UINT64 && bits < 0 ? 2.0 * ((bits >>> 1) | (bits & 1)) : (double) bits;
  }

  /** Returns the bits of an integer in this type. A value that does not fit wraps around. */
  public long fromLong(long number) {
    return switch (this) {
      case CHAR -> (byte) number;
      case UCHAR -> number & 0xFF;
      case SHORT -> (short) number;
      case USHORT, ENUM -> number & 0xFFFF;
      case LONG -> (int) number;
      case ULONG -> number & 0xFFFF_FFFFL;
      case FLOAT, DOUBLE -> fromDouble((double) number);
      default -> number;
    };
  }

  /**
   * Returns the bits of a floating-point number in this type. A value that does not fit an integer
   * type gives the same result as in a C IOC on x86-64, whereas Java would saturate it.
   */
  public long fromDouble(double number) {
    return switch (this) {
      case DOUBLE -> Double.doubleToRawLongBits(number);
      case FLOAT -> Double.doubleToRawLongBits(toNormalFloat(number));
      case UINT64 ->
          number >= 0x1p63 ? truncate(number - 0x1p63) ^ Long.MIN_VALUE : truncate(number);
      case INT64, ULONG -> fromLong(truncate(number));
      default -> fromLong(Math.abs(number) < 0x1p31 ? (int) number : Integer.MIN_VALUE);
    };
  }

  private static long truncate(double number) {
    return Math.abs(number) < 0x1p63 ? (long) number : Long.MIN_VALUE;
  }

  private static float toNormalFloat(double number) {
    if (number == 0 || !Double.isFinite(number)) {
      return (float) number;
    }
    double magnitude = Math.max(Float.MIN_NORMAL, Math.min(Float.MAX_VALUE, Math.abs(number)));
    return (float) Math.copySign(magnitude, number);
  }
}
