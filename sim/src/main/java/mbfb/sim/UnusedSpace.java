package mbfb.sim;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import mbfb.driver.BoardType;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;
import mbfb.sim.AddressMap.Kind;

/**
 * The part of a shared file that holds neither a board's registers nor its RAM. So that the file
 * stays sparse, only the first page of each 4 MiB shows a bus error or the registers' mirror, and
 * the rest is 0. The caller holds the crate's lock.
 */
final class UnusedSpace {
  private static final int CHUNK = 1 << 16;
  private static final ByteBuffer ZEROS = ByteBuffer.allocate(CHUNK).asReadOnlyBuffer();

  private final SimBoard board;
  private final AddressMap addresses;
  private final ByteBuffer space;
  private final long base;

  /** What the first page of each block was last given. */
  private final ByteBuffer page = ByteBuffer.allocate(AddressMap.PAGE);

  /** {@code space} is the board's part of the file. */
  UnusedSpace(SimCrate crate, BoardType type, ByteBuffer space) {
    this.space = space;
    board = crate.board(type);
    addresses = crate.addresses();
    base = addresses.address(type).base();
    for (int at = 0; addresses.unused() == Kind.BUS_ERROR && at < AddressMap.PAGE; at += 4) {
      show(at, -1);
    }
    publish();
  }

  /** Brings the registers' mirrors up to date, if there are any. */
  void publish() {
    for (int at = 0; addresses.unused() == Kind.MIRROR && at < Register.SPACE; at += 4) {
      show(at, board.read(at));
    }
  }

  /** Puts right whatever an earlier simulator has left in the file. */
  void clear(FileChannel file) throws IOException {
    compare(file, (offset, found, expected) -> space.putInt(offset, expected));
  }

  /** Returns the words that differ from what the simulator put there. */
  List<StrayWrite> strayWrites(FileChannel file) throws IOException {
    List<StrayWrite> writes = new ArrayList<>();
    compare(
        file,
        (offset, found, expected) -> {
          if (writes.size() < SimCrate.MAX_STRAY_WRITES) {
            writes.add(new StrayWrite(base + offset, found));
          }
        });
    return writes;
  }

  private interface Difference {
    void at(int offset, int found, int expected);
  }

  /** Reads through the channel, because reading a hole through the mapping may fill it. */
  private void compare(FileChannel file, Difference difference) throws IOException {
    ByteBuffer chunk = ByteBuffer.allocateDirect(CHUNK);
    for (int start = 0; start < space.capacity(); start += CHUNK) {
      int inBlock = start % RamLayout.BYTES;
      if (start - inBlock == addresses.ramOffset()) {
        continue;
      }
      long position = base - addresses.window().start() + start;
      chunk.clear();
      while (chunk.hasRemaining()) {
        if (file.read(chunk, position + chunk.position()) < 0) {
          throw new IOException("the simulator's file has been cut short");
        }
      }
      if (inBlock != 0 && chunk.flip().equals(ZEROS)) {
        continue;
      }
      for (int at = start == 0 ? Register.SPACE : 0; at < CHUNK; at += Integer.BYTES) {
        int expected = inBlock == 0 && at < AddressMap.PAGE ? page.getInt(at) : 0;
        if (chunk.getInt(at) != expected) {
          difference.at(start + at, chunk.getInt(at), expected);
        }
      }
    }
  }

  /** Changes a word of each block's first page, but leaves a stray write there to be found. */
  private void show(int at, int word) {
    int before = page.getInt(at);
    if (word == before) {
      return;
    }
    page.putInt(at, word);
    for (int block = 0; block < space.capacity(); block += RamLayout.BYTES) {
      boolean unused = block + at >= Register.SPACE && block != addresses.ramOffset();
      if (unused && space.getInt(block + at) == before) {
        space.putInt(block + at, word);
      }
    }
  }
}
