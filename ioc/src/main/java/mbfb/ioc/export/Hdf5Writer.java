package mbfb.ioc.export;

import io.jhdf.HdfFile;
import io.jhdf.ObjectHeader;
import io.jhdf.WritableDatasetImpl;
import io.jhdf.WritableHdfFile;
import io.jhdf.api.WritableGroup;
import io.jhdf.exceptions.HdfException;
import io.jhdf.object.message.AttributeInfoMessage;
import io.jhdf.object.message.AttributeMessage;
import io.jhdf.object.message.DataLayoutMessage.ContiguousDataLayoutMessage;
import io.jhdf.object.message.DataSpace;
import io.jhdf.object.message.DataSpaceMessage;
import io.jhdf.object.message.DataTypeMessage;
import io.jhdf.object.message.FillValueMessage;
import io.jhdf.object.message.Message;
import io.jhdf.storage.HdfFileChannel;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Writes an HDF5 file piece by piece, so that it may be far larger than the heap.
 *
 * <p>jHDF writes a file only all at once, from arrays on the heap. So {@link #append} puts the bare
 * data on the disk, and {@link #finish} has jHDF add the groups and the headers that point to them.
 * The file is valid only after that. Use a writer on one thread at a time.
 */
final class Hdf5Writer implements Closeable {
  /** The attribute of each dataset that holds the CRC-32 of its bytes. HDF5 checks only headers. */
  static final String CHECKSUM = "crc32";

  /** The room before the data for the first headers. It is enough for groups of 1,000 members. */
  private static final int FRONT_BYTES = 64 << 10;

  /** The JDK copies whatever one call writes into native memory. */
  private static final int CHUNK_BYTES = 256 << 10;

  private record Placed(Object example, DataSpace space, long address, long size, long checksum) {}

  private final Path path;
  private final RandomAccessFile file;
  private final Map<String, Placed> placed = new LinkedHashMap<>();
  private long end = FRONT_BYTES;

  /** Starts a file, in place of any that has the name. */
  Hdf5Writer(Path path) throws IOException {
    this.path = path;
    Files.write(path, new byte[0]);
    file = new RandomAccessFile(path.toFile(), "rw");
  }

  /** Writes a small file to a stream. */
  static void write(DataFile content, OutputStream out) throws IOException {
    Path draft = Files.createTempFile("mbfb-", ".h5");
    try (Hdf5Writer writer = new Hdf5Writer(draft)) {
      writer.append(content);
      writer.finish();
      Files.copy(draft, out);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /**
   * Writes some members. If that fails, the file is as it was before. An interrupt does not disturb
   * it.
   */
  void append(DataFile part) throws IOException {
    Map<String, Placed> added = new LinkedHashMap<>();
    long address = end;
    try {
      file.seek(address);
      for (Map.Entry<String, Member> entry : part.members().entrySet()) {
        Member member = entry.getValue();
        byte[] bytes = member.bytes();
        for (int at = 0; at < bytes.length; at += CHUNK_BYTES) {
          file.write(bytes, at, Math.min(CHUNK_BYTES, bytes.length - at));
        }
        if (member.type() == Member.Type.TEXT) {
          file.write(0);
        }
        long size = file.getFilePointer() - address;
        added.put(
            entry.getKey(),
            new Placed(
                example(member),
                DataSpace.fromObject(ofShape(member.shape(), 0)),
                address,
                size,
                member.checksum()));
        address += size;
      }
      file.getFD().sync();
    } catch (IOException e) {
      file.setLength(end);
      throw e;
    }
    placed.putAll(added);
    end = address;
  }

  /** The bytes that the file has so far. */
  long size() {
    return end;
  }

  /** Completes the file, and returns when it is on the disk. An interrupt makes it fail. */
  void finish() throws IOException {
    try (WritableHdfFile root = HdfFile.write(path)) {
      Map<String, WritableGroup> groups = new HashMap<>(Map.of("", root));
      placed.forEach(
          (name, data) -> {
            WritableGroup group = parent(groups, name);
            group.putDataset(leaf(name), new Header(data, leaf(name), group));
          });
    } catch (HdfException e) {
      throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getMessage(), e);
    }
    file.getFD().sync();
  }

  @Override
  public void close() throws IOException {
    file.close();
  }

  private static WritableGroup parent(Map<String, WritableGroup> groups, String name) {
    String above = name.substring(0, Math.max(0, name.lastIndexOf('/')));
    WritableGroup group = groups.get(above);
    if (group == null) {
      group = parent(groups, above).putGroup(leaf(above));
      groups.put(above, group);
    }
    return group;
  }

  private static String leaf(String name) {
    return name.substring(name.lastIndexOf('/') + 1);
  }

  /** Returns a value from which jHDF infers a member's type. */
  private static Object example(Member member) {
    return switch (member.type()) {
      case TEXT -> member.text();
      case INT8 -> Byte.valueOf((byte) 0);
      case INT16 -> Short.valueOf((short) 0);
      case INT32 -> Integer.valueOf(0);
      case INT64 -> Long.valueOf(0);
      case FLOAT32 -> Float.valueOf(0);
      case FLOAT64 -> Double.valueOf(0);
    };
  }

  /** Returns a value from which jHDF infers a shape. It looks only at the first of any rows. */
  private static Object ofShape(int[] shape, int from) {
    if (from == shape.length) {
      return 0;
    }
    if (from == shape.length - 1) {
      return new byte[shape[from]];
    }
    Object rows = new Object[shape[from]];
    if (shape[from] > 0) {
      Array.set(rows, 0, ofShape(shape, from + 1));
    }
    return rows;
  }

  /** A dataset whose data are in the file already. */
  private final class Header extends WritableDatasetImpl {
    private final Placed data;

    Header(Placed data, String name, WritableGroup group) {
      super(data.example(), name, group);
      this.data = data;
    }

    /** Returns where the next header may go, which is never among the data. */
    @Override
    public long write(HdfFileChannel channel, long position) {
      putAttribute(CHECKSUM, data.checksum());
      List<Message> messages =
          List.of(
              DataTypeMessage.create(getDataType()),
              DataSpaceMessage.create(data.space()),
              FillValueMessage.NO_FILL,
              ContiguousDataLayoutMessage.create(
                  data.size() == 0 ? -1 : data.address(), data.size()),
              AttributeInfoMessage.create(),
              AttributeMessage.create(CHECKSUM, getAttribute(CHECKSUM)));
      ByteBuffer header = new ObjectHeader.ObjectHeaderV2(position, messages).toBuffer();
      long after = position + header.remaining();
      if (position < end && after > FRONT_BYTES) {
        throw new HdfException("a group has too many members");
      }
      channel.write(header, position);
      // jHDF ends the file with a note, wherever the channel then stands.
      channel.position(Math.max(after, end));
      return Math.max(after, end);
    }
  }
}
