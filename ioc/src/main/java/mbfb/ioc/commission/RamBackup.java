package mbfb.ioc.commission;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import mbfb.db.saved.AtomicFile;
import mbfb.driver.BoardType;
import mbfb.driver.RamLayout;

/**
 * A file with the words of the RAMs that the experiments overwrite. A lease keeps them only in
 * memory, so this is how the next commissioning puts them back after a kill. The file is taken over
 * only for boards that the journal still marks as overwritten: once an IOC has had the boards,
 * their RAMs may hold something newer. It is not thread-safe.
 */
final class RamBackup {
  private static final String MAGIC = "mbfb RAM backup";
  private static final int VERSION = 1;

  private record Place(BoardType board, long offset) {}

  private final Path file;
  private final Map<Place, int[]> originals = new LinkedHashMap<>();

  /** Reads what a killed commissioning has left for these boards, if anything. */
  RamBackup(Path file, Set<BoardType> overwritten) throws IOException {
    this.file = file;
    if (overwritten.isEmpty() || !Files.exists(file)) {
      return;
    }
    try (DataInputStream in =
        new DataInputStream(new BufferedInputStream(Files.newInputStream(file)))) {
      if (!in.readUTF().equals(MAGIC) || in.readInt() != VERSION) {
        throw new IOException("it is not a RAM backup of this release");
      }
      for (int left = in.readInt(); left > 0; left--) {
        Place place = new Place(in.readBoolean() ? BoardType.ADC : BoardType.DAC, in.readLong());
        int count = in.readInt();
        if (count < 0 || count > RamLayout.WORDS) {
          throw new IOException("it is damaged");
        }
        byte[] bytes = new byte[count * Integer.BYTES];
        in.readFully(bytes);
        int[] words = new int[count];
        ByteBuffer.wrap(bytes).asIntBuffer().get(words);
        if (overwritten.contains(place.board())) {
          originals.put(place, words);
        }
      }
    } catch (IOException e) {
      String reason = e instanceof EOFException ? "it is cut short" : AtomicFile.reason(e);
      throw new IOException("cannot read " + file + ": " + reason + "; delete it to go on", e);
    }
  }

  /** Notes the words at the start of a place, except for those that were noted before. */
  void note(BoardType board, long offset, int[] words) {
    originals.merge(
        new Place(board, offset),
        words,
        (earlier, now) -> {
          int[] all = Arrays.copyOf(now, Math.max(now.length, earlier.length));
          System.arraycopy(earlier, 0, all, 0, earlier.length);
          return all;
        });
  }

  /** Returns the words that were first noted for a place. */
  int[] original(BoardType board, long offset) {
    return originals.getOrDefault(new Place(board, offset), new int[0]);
  }

  /** Blocks until all that has been noted is on the disk. */
  void save() throws IOException {
    AtomicFile.replace(
        file,
        stream -> {
          DataOutputStream out = new DataOutputStream(stream);
          out.writeUTF(MAGIC);
          out.writeInt(VERSION);
          out.writeInt(originals.size());
          for (Map.Entry<Place, int[]> entry : originals.entrySet()) {
            ByteBuffer bytes = ByteBuffer.allocate(entry.getValue().length * Integer.BYTES);
            bytes.asIntBuffer().put(entry.getValue());
            out.writeBoolean(entry.getKey().board() == BoardType.ADC);
            out.writeLong(entry.getKey().offset());
            out.writeInt(entry.getValue().length);
            out.write(bytes.array());
          }
        });
  }

  void delete() throws IOException {
    Files.deleteIfExists(file);
  }
}
