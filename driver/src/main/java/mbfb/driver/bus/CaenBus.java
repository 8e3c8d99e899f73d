package mbfb.driver.bus;

import java.util.Arrays;
import java.util.Objects;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * Accesses through CAENVMELib. Consecutive words move by block transfer if that is configured and
 * works. Otherwise they move as lists of single cycles or, failing that, with one call for each
 * word.
 */
final class CaenBus implements VmeBus, BlockTransfers {
  private static final Logger LOG = LogManager.getLogger(CaenBus.class);
  private static final int D32 = 0x04;

  /** Old releases of the library fail on long lists. */
  private static final int MAX_LIST = 256;

  private final CaenLink link;
  private final CaenVmeLib library;
  private final CaenBridge bridge;
  private final Window window;
  private final int modifier;
  private boolean useBlocks;
  private boolean useLists = true;

  CaenBus(CaenLink link, CaenBridge bridge, Window window) {
    this.link = link;
    this.bridge = bridge;
    this.window = window;
    library = link.library();
    modifier = bridge.cycles().dataModifier();
    useBlocks = bridge.cycles().blockTransfer();
  }

  @Override
  public void read(long address, int[] words, int offset, int count) throws BusException {
    transfer(false, address, words, offset, count);
  }

  @Override
  public void write(long address, int[] words, int offset, int count) throws BusException {
    transfer(true, address, words, offset, count);
  }

  @Override
  public void useBlocks(boolean wanted) {
    useBlocks = wanted;
  }

  @Override
  public boolean usesBlocks() {
    return useBlocks;
  }

  @Override
  public void close() {
    link.close();
  }

  private void transfer(boolean writing, long address, int[] words, int offset, int count)
      throws BusException {
    Objects.checkFromIndexSize(offset, count, words.length);
    window.checkAccess(address, count);
    for (int done = 0; done < count; ) {
      int most = useBlocks ? bridge.chunkBytes() / Integer.BYTES : useLists ? MAX_LIST : 1;
      int[] chunk = new int[Math.min(count - done, most)];
      if (writing) {
        copy(words, offset + done, chunk, 0, chunk.length);
      }
      long at = address + (long) done * Integer.BYTES;
      int moved =
          chunk.length == 1
              ? cycle(writing, at, chunk)
              : useBlocks ? block(writing, at, chunk) : list(writing, at, chunk);
      if (!writing) {
        copy(chunk, 0, words, offset + done, moved);
      }
      done += moved;
    }
  }

  private int cycle(boolean writing, long address, int[] word) throws BusException {
    int code =
        writing
            ? library.writeCycle(link.handle(), (int) address, word, modifier, D32)
            : library.readCycle(link.handle(), (int) address, word, modifier, D32);
    link.check(code, writing, address);
    return 1;
  }

  /** Returns the words moved, which may be fewer than asked for. */
  private int block(boolean writing, long address, int[] chunk) throws BusException {
    int bytes = chunk.length * Integer.BYTES;
    int blockModifier = bridge.cycles().blockModifier();
    int[] bytesDone = new int[1];
    int first = chunk[0];
    int code =
        writing
            ? library.BLTWriteCycle(
                link.handle(), (int) address, chunk, bytes, blockModifier, D32, bytesDone)
            : library.BLTReadCycle(
                link.handle(), (int) address, chunk, bytes, blockModifier, D32, bytesDone);
    int moved = Math.max(0, Math.min(bytesDone[0], bytes)) / Integer.BYTES;
    boolean neverBegan = moved == 0 && (code == CaenError.SUCCESS || code == CaenError.BUS_ERROR);
    if (!neverBegan && code != CaenError.NOT_SUPPORTED) {
      link.check(code, writing, address + (long) moved * Integer.BYTES);
      return moved;
    }
    // Tries a single cycle, to distinguish a board that refuses block transfers from one that is
    // absent.
    int[] word = {first};
    cycle(writing, address, word);
    chunk[0] = word[0];
    useBlocks = false;
    LOG.warn(
        "Block transfers fail at 0x{} where single cycles work; using single cycles",
        Long.toHexString(address));
    return 1;
  }

  /**
   * Returns how many words it moved. That is all of them, or 0 if the bridge does not support
   * lists.
   */
  private int list(boolean writing, long address, int[] chunk) throws BusException {
    int cycles = chunk.length;
    int[] addresses = new int[cycles];
    Arrays.setAll(addresses, i -> (int) address + i * Integer.BYTES);
    int[] modifiers = new int[cycles];
    Arrays.fill(modifiers, modifier);
    int[] widths = new int[cycles];
    Arrays.fill(widths, D32);
    int[] errors = new int[cycles];
    int code =
        writing
            ? library.multiWrite(link.handle(), addresses, chunk, cycles, modifiers, widths, errors)
            : library.multiRead(link.handle(), addresses, chunk, cycles, modifiers, widths, errors);
    if (code == CaenError.NOT_SUPPORTED) {
      useLists = false;
      LOG.warn("The bridge takes no lists of cycles; RAM transfers will be slow");
      return 0;
    }
    if (code == CaenError.SUCCESS || code == CaenError.BUS_ERROR) {
      for (int i = 0; i < cycles; i++) {
        link.check(errors[i], writing, Integer.toUnsignedLong(addresses[i]));
      }
    }
    link.check(code, writing, address);
    return cycles;
  }

  private void copy(int[] from, int fromIndex, int[] to, int toIndex, int count) {
    for (int i = 0; i < count; i++) {
      int word = from[fromIndex + i];
      to[toIndex + i] = bridge.swapBytes() ? Integer.reverseBytes(word) : word;
    }
  }
}
