package mbfb.ioc.export;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * Named arrays, written as a file that {@code numpy.load} reads without pickle: a zip archive of
 * {@code .npy} members. Arrays are in row-major order, and are copied when they are added.
 */
public final class Npz {
  private static final byte[] MAGIC_AND_VERSION = {(byte) 0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0};
  private static final int PREAMBLE_BYTES = MAGIC_AND_VERSION.length + Short.BYTES;
  private static final int HEADER_ALIGNMENT = 64;

  private record Member(ByteBuffer header, ByteBuffer data) {}

  private final Map<String, Member> members = new LinkedHashMap<>();

  /** Starts a file with the members {@code format} and {@code format_version}. */
  public Npz(String format, int version) {
    text("format", format);
    integer("format_version", version);
  }

  public Npz text(String name, String text) {
    // NumPy has no type for text of length 0, and drops trailing NULs when it reads.
    int[] characters = text.isEmpty() ? new int[1] : text.codePoints().toArray();
    ByteBuffer data = allocate(characters.length, Integer.BYTES);
    data.asIntBuffer().put(characters);
    return add(name, "<U" + characters.length, data, 1);
  }

  public Npz integer(String name, long value) {
    return add(name, "<i8", allocate(1, Long.BYTES).putLong(0, value), 1);
  }

  public Npz real(String name, double value) {
    return add(name, "<f8", allocate(1, Double.BYTES).putDouble(0, value), 1);
  }

  /** Adds signed bytes. Here and below, an array with no {@code shape} has one dimension. */
  public Npz array(String name, byte[] values, int... shape) {
    return addArray(name, "|i1", ByteBuffer.wrap(values.clone()), values.length, shape);
  }

  public Npz array(String name, short[] values, int... shape) {
    ByteBuffer data = allocate(values.length, Short.BYTES);
    data.asShortBuffer().put(values);
    return addArray(name, "<i2", data, values.length, shape);
  }

  public Npz array(String name, int[] values, int... shape) {
    ByteBuffer data = allocate(values.length, Integer.BYTES);
    data.asIntBuffer().put(values);
    return addArray(name, "<i4", data, values.length, shape);
  }

  public Npz array(String name, double[] values, int... shape) {
    ByteBuffer data = allocate(values.length, Double.BYTES);
    data.asDoubleBuffer().put(values);
    return addArray(name, "<f8", data, values.length, shape);
  }

  /** Writes the archive, and closes {@code out}. */
  public void writeTo(OutputStream out) throws IOException {
    try (ZipOutputStream zip = new ZipOutputStream(out)) {
      zip.setLevel(Deflater.BEST_SPEED);
      for (Map.Entry<String, Member> entry : members.entrySet()) {
        zip.putNextEntry(new ZipEntry(entry.getKey() + ".npy"));
        zip.write(entry.getValue().header().array());
        zip.write(entry.getValue().data().array());
        zip.closeEntry();
      }
    }
  }

  private Npz addArray(String name, String type, ByteBuffer data, int length, int[] shape) {
    return add(name, type, data, length, shape.length == 0 ? new int[] {length} : shape);
  }

  private Npz add(String name, String type, ByteBuffer data, int length, int... shape) {
    if (Arrays.stream(shape).asLongStream().reduce(1, Math::multiplyExact) != length) {
      throw new IllegalArgumentException(
          name + ": " + length + " elements do not fill the shape " + Arrays.toString(shape));
    }
    if (members.putIfAbsent(name, new Member(header(type, shape), data)) != null) {
      throw new IllegalArgumentException(name + " is in the file already");
    }
    return this;
  }

  private static ByteBuffer header(String type, int[] shape) {
    String sizes = Arrays.stream(shape).mapToObj(size -> size + ",").collect(Collectors.joining());
    String fields = "{'descr': '" + type + "', 'fortran_order': False, 'shape': (" + sizes + ")}";
    int padding = Math.floorMod(-(PREAMBLE_BYTES + fields.length() + 1), HEADER_ALIGNMENT);
    byte[] text = (fields + " ".repeat(padding) + "\n").getBytes(US_ASCII);
    return allocate(PREAMBLE_BYTES + text.length, 1)
        .put(MAGIC_AND_VERSION)
        .putShort((short) text.length)
        .put(text);
  }

  private static ByteBuffer allocate(int count, int size) {
    return ByteBuffer.allocate(Math.multiplyExact(count, size)).order(LITTLE_ENDIAN);
  }
}
