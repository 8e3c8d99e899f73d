package mbfb.driver.crate;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import mbfb.driver.Board;
import mbfb.driver.BoardException;

/**
 * Moves RAM images in chunks, each its own task for the bus's owner. The chunks are sized to take a
 * few milliseconds on whatever bus this is, and that is all a register access has to wait.
 */
final class RamTransfer {
  private static final int MIN_WORDS = 64;
  private static final int MAX_WORDS = 32 * 1024;
  private static final long CHUNK_NANOS = TimeUnit.MILLISECONDS.toNanos(4);

  private interface Chunk {
    void move(int[] image, int start, int count) throws IOException;
  }

  private final Board board;
  private final BusOwner owner;

  RamTransfer(Board board, BusOwner owner) {
    this.board = board;
    this.owner = owner;
  }

  /** Reads this many words from address 0. */
  int[] read(int words) throws IOException {
    int[] image = new int[words];
    inChunks(image, board::readRam);
    return image;
  }

  /** Writes an image from address 0 and reads it back. */
  void write(int[] image) throws IOException {
    inChunks(image, board::writeRam);
    int[] found = read(image.length);
    for (int address = 0; address < image.length; address++) {
      if (found[address] != image[address]) {
        throw new BoardException(
            "%s RAM word 0x%05X read back 0x%08X after writing 0x%08X"
                .formatted(board.type(), address, found[address], image[address]));
      }
    }
  }

  private void inChunks(int[] image, Chunk chunk) throws IOException {
    int size = MIN_WORDS;
    for (int done = 0; done < image.length; ) {
      Pause.checkAbort();
      int start = done;
      int count = Math.min(size, image.length - done);
      long nanos =
          owner.call(
              () -> {
                long began = System.nanoTime();
                chunk.move(image, start, count);
                return System.nanoTime() - began;
              });
      done += count;
      if (nanos > CHUNK_NANOS) {
        size = Math.max(MIN_WORDS, size / 2);
      } else if (nanos < CHUNK_NANOS / 2) {
        size = Math.min(MAX_WORDS, size * 2);
      }
    }
  }
}
