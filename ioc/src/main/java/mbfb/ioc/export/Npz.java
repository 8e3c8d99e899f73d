package mbfb.ioc.export;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;

/** The format that {@code numpy.load} reads without pickle: a zip archive of {@code .npy} files. */
final class Npz {
  private static final byte[] MAGIC_AND_VERSION = {(byte) 0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0};
  private static final int PREAMBLE_BYTES = MAGIC_AND_VERSION.length + Short.BYTES;
  private static final int HEADER_ALIGNMENT = 64;
  private static final String ENDING = ".npy";
  private static final Charset UTF_32 = Charset.forName("UTF-32LE");
  private static final Pattern HEADER =
      Pattern.compile(
          "\\{'descr': '([^']*)', 'fortran_order': (True|False), 'shape': \\(([\\d, ]*)\\).*",
          Pattern.DOTALL);

  private Npz() {}

  /** Writes the archive, and closes {@code out}. */
  static void write(DataFile file, OutputStream out) throws IOException {
    try (ZipOutputStream zip = new ZipOutputStream(out)) {
      zip.setLevel(Deflater.BEST_SPEED);
      for (Map.Entry<String, Member> entry : file.members().entrySet()) {
        Member member = entry.getValue();
        String type = describe(member.type());
        byte[] data = member.bytes();
        if (member.type() == Member.Type.TEXT) {
          // NumPy has no type for text of length 0, and drops trailing NULs when it reads.
          data = (data.length == 0 ? "\0" : member.text()).getBytes(UTF_32);
          type += data.length / Integer.BYTES;
        }
        zip.putNextEntry(new ZipEntry(entry.getKey() + ENDING));
        zip.write(header(type, member.shape()));
        zip.write(data);
        zip.closeEntry();
      }
    }
  }

  /** Lists the members, which can be read for as long as the archive is open. */
  static Map<String, Member.Source> members(ZipFile zip) {
    Map<String, Member.Source> members = new LinkedHashMap<>();
    zip.stream()
        .filter(entry -> entry.getName().endsWith(ENDING))
        .forEach(
            entry -> {
              String name = entry.getName();
              members.put(
                  name.substring(0, name.length() - ENDING.length()), () -> read(zip, entry));
            });
    return members;
  }

  private static Member read(ZipFile zip, ZipEntry entry) throws IOException {
    try (CheckedInputStream in = new CheckedInputStream(zip.getInputStream(entry), new CRC32())) {
      Member member = read(in);
      if (in.read() >= 0 || in.getChecksum().getValue() != entry.getCrc()) {
        throw new IOException("its checksum is wrong");
      }
      return member;
    }
  }

  private static Member read(InputStream in) throws IOException {
    if (!Arrays.equals(in.readNBytes(MAGIC_AND_VERSION.length), MAGIC_AND_VERSION)) {
      throw new IOException("it is not a NumPy array");
    }
    int headerBytes = in.read() | in.read() << Byte.SIZE;
    Matcher header = HEADER.matcher(new String(in.readNBytes(headerBytes), US_ASCII));
    if (!header.matches()) {
      throw new IOException("it is not a plain NumPy array");
    }
    int[] shape =
        Pattern.compile("\\d+")
            .matcher(header.group(3))
            .results()
            .mapToInt(size -> Integer.parseInt(size.group()))
            .toArray();
    if (shape.length > 1 && header.group(2).equals("True")) {
      throw new IOException("it is in Fortran order");
    }
    String described = header.group(1);
    if (described.matches("<U\\d+") && shape.length == 0) {
      long bytes = Integer.BYTES * Long.parseLong(described.substring(2));
      return Member.of(new String(in.readNBytes(Member.requireSize(shape, bytes)), UTF_32));
    }
    for (Member.Type type : Member.Type.values()) {
      if (type != Member.Type.TEXT && describe(type).equals(described)) {
        return new Member(type, in.readNBytes(Member.requireSize(shape, type.bytes)), shape);
      }
    }
    throw new IOException("it has a type of number that mbfb does not write");
  }

  private static String describe(Member.Type type) {
    return switch (type) {
      case TEXT -> "<U";
      case INT8 -> "|i1";
      case INT16, INT32, INT64 -> "<i" + type.bytes;
      case FLOAT32, FLOAT64 -> "<f" + type.bytes;
    };
  }

  private static byte[] header(String type, int[] shape) {
    String sizes = Arrays.stream(shape).mapToObj(size -> size + ",").collect(Collectors.joining());
    String fields = "{'descr': '" + type + "', 'fortran_order': False, 'shape': (" + sizes + ")}";
    int padding = Math.floorMod(-(PREAMBLE_BYTES + fields.length() + 1), HEADER_ALIGNMENT);
    byte[] text = (fields + " ".repeat(padding) + "\n").getBytes(US_ASCII);
    return ByteBuffer.allocate(PREAMBLE_BYTES + text.length)
        .order(LITTLE_ENDIAN)
        .put(MAGIC_AND_VERSION)
        .putShort((short) text.length)
        .put(text)
        .array();
  }
}
