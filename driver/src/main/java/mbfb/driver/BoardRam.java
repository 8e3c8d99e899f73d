package mbfb.driver;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import mbfb.driver.bus.BusOwner;
import org.jspecify.annotations.Nullable;

/**
 * Moves words to and from one board's RAM in chunks, each of which is its own task for the bus
 * thread. The chunks are sized to take a few milliseconds on whatever bus this is, so that is the
 * longest that a register access or an abort has to wait. Transfers block the calling thread, which
 * must hold a lease, and an interrupt aborts them between two chunks.
 */
public final class BoardRam {
  private static final int MIN_WORDS = 64;
  private static final int MAX_WORDS = 32 * 1024;
  private static final long CHUNK_NANOS = TimeUnit.MILLISECONDS.toNanos(4);

  private interface Chunk {
    void move(int address, int[] words, int offset, int count) throws IOException;
  }

  /** The index of the oldest sample, which holds for as long as both addresses stay the same. */
  private record Origin(int stop, int last, int oldest) {}

  private final Board board;
  private final BusOwner owner;
  private volatile int chunkWords = MIN_WORDS;
  private volatile @Nullable Origin origin;

  BoardRam(Board board, BusOwner owner) {
    this.board = board;
    this.owner = owner;
  }

  /** Returns how many words this bus has lately moved in one chunk. */
  public int chunkWords() {
    return chunkWords;
  }

  public int[] read(int start, int count) throws IOException {
    int[] words = new int[count];
    inChunks(start, words, board::readRam);
    return words;
  }

  /** Writes the words, and fails unless they all read back. */
  public void write(int start, int[] words) throws IOException {
    inChunks(start, words, board::writeRam);
    expect(start, words);
  }

  /** Fails, naming the first address that differs, unless the RAM holds these words. */
  public void expect(int start, int[] words) throws IOException {
    int[] found = read(start, words.length);
    for (int i = 0; i < words.length; i++) {
      if (found[i] != words[i]) {
        throw new BoardException(
            "%s RAM word 0x%05X read back 0x%08X after writing 0x%08X"
                .formatted(board.type(), start + i, found[i], words[i]));
      }
    }
  }

  /**
   * Returns the index of the oldest sample. In a recording that is the one after the stop address,
   * and otherwise it is what {@link #setOldest} was told.
   */
  public int oldest(Registers registers) {
    int stop = registers.get(Field.STOP_ADDR);
    int last = registers.get(Field.LAST_ADDR);
    Origin known = origin;
    if (known != null && known.stop() == stop && known.last() == last) {
      return known.oldest();
    }
    return stop >= last ? 0 : (stop + 1) * RamLayout.SAMPLES_PER_WORD;
  }

  /** Says where the content begins when the stop address does not show it, as after a load. */
  public void setOldest(int oldest) throws IOException {
    origin =
        owner.call(
            () -> new Origin(board.read(Field.STOP_ADDR), board.read(Field.LAST_ADDR), oldest));
  }

  /** Says that the board has recorded over its RAM. */
  public void forgetOldest() {
    origin = null;
  }

  private void inChunks(int start, int[] words, Chunk chunk) throws IOException {
    for (int done = 0; done < words.length; ) {
      Pause.checkAbort();
      int size = chunkWords;
      int offset = done;
      int count = Math.min(size, words.length - done);
      long nanos =
          owner.call(
              () -> {
                long began = board.nanoTime();
                chunk.move(start + offset, words, offset, count);
                return board.nanoTime() - began;
              });
      done += count;
      if (nanos > CHUNK_NANOS) {
        chunkWords = Math.max(MIN_WORDS, size / 2);
      } else if (nanos < CHUNK_NANOS / 2 && count == size) {
        chunkWords = Math.min(MAX_WORDS, size * 2);
      }
    }
  }
}
