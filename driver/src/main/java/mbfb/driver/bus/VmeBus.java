package mbfb.driver.bus;

import java.util.concurrent.locks.LockSupport;

/**
 * Aligned 32-bit accesses to the A32 address space. Values are numbers as the board means them,
 * whatever the byte order on the way. Accesses reach the bus once each and in the order of the
 * calls.
 *
 * <p>A bus is used by one thread at a time. A failure does not close it: the next call tries again,
 * and first restores a lost link. Not every bridge reports a bus error; a read may return all ones
 * instead, and a write may vanish.
 */
public interface VmeBus extends AutoCloseable {
  default int read(long address) throws BusException {
    int[] word = new int[1];
    read(address, word, 0, 1);
    return word[0];
  }

  default void write(long address, int word) throws BusException {
    write(address, new int[] {word}, 0, 1);
  }

  /** Reads {@code count} consecutive words into {@code words}, from index {@code offset}. */
  void read(long address, int[] words, int offset, int count) throws BusException;

  /** Writes {@code count} consecutive words of {@code words}, from index {@code offset}. */
  void write(long address, int[] words, int offset, int count) throws BusException;

  /**
   * Returns the crate's clock, as {@link Bridge#nanoTime} does. A bus that wraps another must pass
   * this call on.
   */
  default long nanoTime() {
    return System.nanoTime();
  }

  /**
   * Waits for about this long with no access. A simulated crate whose time passes only with the bus
   * lets that much of its time pass instead. A bus that wraps another must pass this call on.
   */
  default void idle(long nanos) {
    LockSupport.parkNanos(nanos);
  }

  /** Lets go of the bridge, with no access to the boards. Later calls fail. */
  @Override
  void close();
}
