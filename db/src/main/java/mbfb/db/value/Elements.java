package mbfb.db.value;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An immutable array, shared by the record that holds it and all its readers. It is kept in network
 * byte order, so that serving it in its own type needs no conversion.
 */
public final class Elements {
  /** The most bytes an array may take. */
  public static final int MAX_BYTES = 256 << 20;

  private static final int LONGEST_STRING = DataType.STRING.size() - 1;

  private final DataType type;
  private final ByteBuffer bytes;

  private Elements(DataType type, ByteBuffer bytes) {
    this.type = type;
    this.bytes = bytes;
  }

  /** Wraps {@code bigEndian} without copying it. The caller must not change it afterwards. */
  public static Elements wrap(DataType type, byte[] bigEndian) {
    return new Elements(type, ByteBuffer.wrap(bigEndian));
  }

  public static Elements zeros(DataType type, int length) {
    return wrap(type, new byte[Math.multiplyExact(length, type.size())]);
  }

  public static Elements of(short[] numbers) {
    Elements copy = zeros(DataType.SHORT, numbers.length);
    copy.bytes.asShortBuffer().put(numbers);
    return copy;
  }

  public static Elements of(int[] numbers) {
    Elements copy = zeros(DataType.LONG, numbers.length);
    copy.bytes.asIntBuffer().put(numbers);
    return copy;
  }

  public static Elements of(double[] numbers) {
    Elements copy = zeros(DataType.DOUBLE, numbers.length);
    copy.bytes.asDoubleBuffer().put(numbers);
    return copy;
  }

  /** An array of {@code type} with each scalar converted to it. */
  public static Elements of(DataType type, List<Value> scalars) throws ValueException {
    Elements array = zeros(type, scalars.size());
    for (int i = 0; i < scalars.size(); i++) {
      array.store(i, scalars.get(i), NumberFormatter.DEFAULT_PRECISION);
    }
    return array;
  }

  /** The characters of byte text and a terminating NUL, as a CHAR array. */
  public static Elements ofCharacters(String text) {
    return wrap(DataType.CHAR, Arrays.copyOf(text.getBytes(ISO_8859_1), text.length() + 1));
  }

  public DataType type() {
    return type;
  }

  public int length() {
    return bytes.capacity() / type.size();
  }

  /** A read-only view of the elements in network byte order. */
  public ByteBuffer bytes() {
    return bytes.asReadOnlyBuffer();
  }

  /** Identifies the memory that this array keeps alive. A slice shares that of its original. */
  public Object storage() {
    return bytes.array();
  }

  /** The size of the {@link #storage}. */
  public int storageBytes() {
    return bytes.array().length;
  }

  /** Copies one element into {@code scalar}, and returns that. */
  @CanIgnoreReturnValue
  public Value get(int index, Value scalar) {
    return type == DataType.STRING
        ? scalar.set(textAt(index * type.size(), LONGEST_STRING))
        : scalar.set(type, bits(index));
  }

  /** One element of a numeric array. */
  public double getDouble(int index) {
    return type.toDouble(bits(index));
  }

  /** A numeric array's elements. */
  public double[] toDoubles() {
    double[] numbers = new double[length()];
    Arrays.setAll(numbers, this::getDouble);
    return numbers;
  }

  /** The byte text in an array of bytes, up to its first NUL. */
  public String characters() {
    return textAt(0, bytes.capacity());
  }

  /** The first {@code limit} elements, or all if there are fewer. */
  public Elements first(int limit) {
    return limit >= length() ? this : slice(0, 1, limit);
  }

  /** A copy that shares no memory, so that a slice does not keep the whole array alive. */
  public Elements compact() {
    return wrap(
        type,
        Arrays.copyOfRange(
            bytes.array(), bytes.arrayOffset(), bytes.arrayOffset() + bytes.capacity()));
  }

  /** {@code count} elements, from {@code start} in steps of {@code step}. */
  public Elements slice(int start, int step, int count) {
    int size = type.size();
    if (step == 1) {
      return new Elements(type, bytes.slice(start * size, count * size));
    }
    Elements picked = zeros(type, count);
    for (int i = 0; i < count; i++) {
      picked.bytes.put(i * size, bytes, (start + i * step) * size, size);
    }
    return picked;
  }

  /** Converts every element; {@code precision} applies to reals that become strings. */
  public Elements convert(DataType target, int precision) throws ValueException {
    if (target == type) {
      return this;
    }
    if (target.size() == type.size() && !target.isFloatingPoint() && !type.isFloatingPoint()) {
      return new Elements(target, bytes);
    }
    int length = length();
    if ((long) length * target.size() > MAX_BYTES) {
      throw new ValueException(length + " elements are too many to convert to " + target);
    }
    Elements converted = zeros(target, length);
    if (type == DataType.STRING || target == DataType.STRING) {
      Value scalar = new Value();
      for (int i = 0; i < length; i++) {
        converted.store(i, get(i, scalar), precision);
      }
    } else {
      for (int i = 0; i < length; i++) {
        converted.storeBits(i, target.cast(type, bits(i)));
      }
    }
    return converted;
  }

  private long bits(int index) {
    int offset = index * type.size();
    return switch (type) {
      case CHAR, UCHAR -> type.fromLong(bytes.get(offset));
      case SHORT, USHORT, ENUM -> type.fromLong(bytes.getShort(offset));
      case LONG, ULONG -> type.fromLong(bytes.getInt(offset));
      case FLOAT -> Double.doubleToRawLongBits(bytes.getFloat(offset));
      case INT64, UINT64, DOUBLE -> bytes.getLong(offset);
      case STRING -> throw new IllegalStateException("not a numeric array");
    };
  }

  private void store(int index, Value scalar, int precision) throws ValueException {
    if (type == DataType.STRING) {
      byte[] text = scalar.toText(precision).getBytes(ISO_8859_1);
      bytes.put(index * type.size(), text, 0, Math.min(text.length, LONGEST_STRING));
    } else {
      storeBits(index, scalar.toBits(type));
    }
  }

  private void storeBits(int index, long bits) {
    int offset = index * type.size();
    switch (type) {
      case CHAR, UCHAR -> bytes.put(offset, (byte) bits);
      case SHORT, USHORT, ENUM -> bytes.putShort(offset, (short) bits);
      case LONG, ULONG -> bytes.putInt(offset, (int) bits);
      case FLOAT -> bytes.putFloat(offset, (float) Double.longBitsToDouble(bits));
      default -> bytes.putLong(offset, bits);
    }
  }

  private String textAt(int offset, int limit) {
    int length = 0;
    while (length < limit && bytes.get(offset + length) != 0) {
      length++;
    }
    return new String(bytes.array(), bytes.arrayOffset() + offset, length, ISO_8859_1);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Elements that && type == that.type && bytes.equals(that.bytes);
  }

  @Override
  public int hashCode() {
    return bytes.hashCode();
  }

  @Override
  public String toString() {
    return type + "[" + length() + "]";
  }
}
