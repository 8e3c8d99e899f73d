package mbfb.driver.crate;

import java.util.concurrent.atomic.AtomicLong;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import org.jspecify.annotations.Nullable;

/** Lets another thread see a call that hangs, and keep the task that made it from going on. */
final class WatchedBus implements VmeBus {
  static final String HUNG = "bus call hangs: the bridge does not answer";

  private interface Call {
    int run(VmeBus bus) throws BusException;
  }

  private volatile @Nullable VmeBus bus;

  /** Counts the starts and ends of calls, so it is odd during one. */
  private final AtomicLong edges = new AtomicLong();

  private volatile boolean hung;
  private long writes;
  private final AtomicLong wordsRead = new AtomicLong();
  private final AtomicLong wordsWritten = new AtomicLong();
  private final AtomicLong failures = new AtomicLong();

  void connect(VmeBus opened) {
    bus = opened;
  }

  /** A number for the call in progress, or 0 between calls. */
  long currentCall() {
    long count = edges.get();
    return count % 2 == 1 ? count : 0;
  }

  /** Fails the call, if it is still in progress, and all others until {@link #endTask}. */
  synchronized void declareHung(long call) {
    hung |= edges.get() == call;
  }

  long writes() {
    return writes;
  }

  BusCounts counts() {
    return new BusCounts(wordsRead.get(), wordsWritten.get(), failures.get());
  }

  boolean isHung() {
    return hung;
  }

  synchronized void endTask() {
    hung = false;
  }

  @Override
  public int read(long address) throws BusException {
    return watch(wordsRead, 1, open -> open.read(address));
  }

  @Override
  public void write(long address, int word) throws BusException {
    writes++;
    watch(
        wordsWritten,
        1,
        open -> {
          open.write(address, word);
          return 0;
        });
  }

  @Override
  public void read(long address, int[] words, int offset, int count) throws BusException {
    watch(
        wordsRead,
        count,
        open -> {
          open.read(address, words, offset, count);
          return 0;
        });
  }

  @Override
  public void write(long address, int[] words, int offset, int count) throws BusException {
    watch(
        wordsWritten,
        count,
        open -> {
          open.write(address, words, offset, count);
          return 0;
        });
  }

  @Override
  public long nanoTime() {
    VmeBus open = bus;
    return open == null ? System.nanoTime() : open.nanoTime();
  }

  @Override
  public void close() {
    VmeBus open = bus;
    if (open != null) {
      open.close();
    }
  }

  private int watch(AtomicLong counter, int words, Call call) throws BusException {
    VmeBus open = bus;
    if (open == null) {
      throw BusException.closed();
    }
    failIfHung();
    edges.incrementAndGet();
    try {
      int word = call.run(open);
      failIfHung();
      counter.addAndGet(words);
      return word;
    } catch (BusException e) {
      failures.incrementAndGet();
      throw e;
    } catch (InternalError e) {
      failures.incrementAndGet();
      throw mappingFault();
    } finally {
      edges.incrementAndGet();
    }
  }

  /** The meaning of an {@link InternalError} on the bus's thread. */
  static BusException mappingFault() {
    return new BusException("bus error: the mapped memory raised SIGBUS");
  }

  private void failIfHung() throws BusException {
    if (hung) {
      throw new BusException(HUNG);
    }
  }
}
