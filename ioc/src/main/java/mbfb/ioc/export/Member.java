package mbfb.ioc.export;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32;

/** One text, number or array in a file, whatever the file's format. It is immutable. */
final class Member {
  /** No member of mbfb's files comes near this size, so a reader refuses a larger one unread. */
  private static final int MAX_BYTES = 64 << 20;

  enum Type {
    TEXT(1),
    INT8(1),
    INT16(2),
    INT32(4),
    INT64(8),
    FLOAT32(4),
    FLOAT64(8);

    final int bytes;

    Type(int bytes) {
      this.bytes = bytes;
    }
  }

  /** Reads a member when it is first needed, since a file can be larger than the heap. */
  interface Source {
    Member read() throws IOException;
  }

  private final Type type;
  private final int[] shape;
  private final ByteBuffer data;

  /** Takes over little-endian numbers in row-major order. A single number has an empty shape. */
  Member(Type type, byte[] data, int... shape) {
    if (type != Type.TEXT && elements(shape) * type.bytes != data.length) {
      throw new IllegalArgumentException(
          data.length + " bytes do not fill the shape " + Arrays.toString(shape));
    }
    this.type = type;
    this.shape = shape.clone();
    this.data = ByteBuffer.wrap(data).order(LITTLE_ENDIAN);
  }

  /** Neither NumPy nor HDF5 can hold a NUL in a text, so it is left out. */
  static Member of(String text) {
    return new Member(Type.TEXT, text.replace("\0", "").getBytes(UTF_8));
  }

  /** Copies a flat array of any primitive type of number. */
  static Member of(Object numbers, int... shape) {
    Type type =
        switch (numbers.getClass().getSimpleName()) {
          case "byte[]" -> Type.INT8;
          case "short[]" -> Type.INT16;
          case "int[]" -> Type.INT32;
          case "long[]" -> Type.INT64;
          case "float[]" -> Type.FLOAT32;
          case "double[]" -> Type.FLOAT64;
          default -> throw new IllegalArgumentException("these are not numbers");
        };
    byte[] bytes = new byte[Math.multiplyExact(Array.getLength(numbers), type.bytes)];
    ByteBuffer data = ByteBuffer.wrap(bytes).order(LITTLE_ENDIAN);
    switch (type) {
      case TEXT, INT8 -> data.put((byte[]) numbers);
      case INT16 -> data.asShortBuffer().put((short[]) numbers);
      case INT32 -> data.asIntBuffer().put((int[]) numbers);
      case INT64 -> data.asLongBuffer().put((long[]) numbers);
      case FLOAT32 -> data.asFloatBuffer().put((float[]) numbers);
      case FLOAT64 -> data.asDoubleBuffer().put((double[]) numbers);
    }
    return new Member(type, bytes, shape);
  }

  /** Returns the bytes that an array of this shape takes, and refuses one that is too large. */
  static int requireSize(int[] shape, long elementBytes) throws IOException {
    double size = elements(shape) * elementBytes;
    if (size < 0 || size > MAX_BYTES) {
      throw new IOException("it is larger than the limit of " + (MAX_BYTES >> 20) + " MiB");
    }
    return (int) size;
  }

  Type type() {
    return type;
  }

  int[] shape() {
    return shape.clone();
  }

  /** The numbers, or a text's UTF-8. The caller must not change them. */
  byte[] bytes() {
    return data.array();
  }

  long checksum() {
    CRC32 crc = new CRC32();
    crc.update(bytes());
    return crc.getValue();
  }

  String text() {
    return new String(bytes(), UTF_8);
  }

  int length() {
    return data.capacity() / type.bytes;
  }

  double number(int index) {
    int at = index * type.bytes;
    return switch (type) {
      case TEXT, INT8 -> data.get(at);
      case INT16 -> data.getShort(at);
      case INT32 -> data.getInt(at);
      case INT64 -> (double) data.getLong(at);
      case FLOAT32 -> data.getFloat(at);
      case FLOAT64 -> data.getDouble(at);
    };
  }

  private static double elements(int[] shape) {
    return Arrays.stream(shape).asDoubleStream().reduce(1, (product, size) -> product * size);
  }
}
