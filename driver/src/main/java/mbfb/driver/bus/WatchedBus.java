package mbfb.driver.bus;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Wraps a bus so that a watchdog thread can see a call that hangs, and can keep the task that made
 * the call from going on once it returns.
 */
final class WatchedBus implements VmeBus {
  static final String HUNG = "bus call hangs: the bridge does not answer";

  private interface Call {
    int run(VmeBus bus) throws BusException;
  }

  private volatile @Nullable VmeBus bus;

  /** Counts the starts and the ends of calls, so it is odd while a call is in progress. */
  private final AtomicLong edges = new AtomicLong();

  private volatile boolean hung;
  private final AtomicLong wordsRead = new AtomicLong();
  private final AtomicLong wordsWritten = new AtomicLong();
  private final AtomicLong failures = new AtomicLong();

  void connect(VmeBus opened) {
    bus = opened;
  }

  /** Returns a number that identifies the call in progress, or 0 between calls. */
  long currentCall() {
    long count = edges.get();
    return count % 2 == 1 ? count : 0;
  }

  /** Fails the call, if it is still in progress, and all others until {@link #endTask}. */
  synchronized void declareHung(long call) {
    hung |= edges.get() == call;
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
  public void idle(long nanos) {
    VmeBus open = bus;
    if (open != null) {
      open.idle(nanos);
    }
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
      throw BusException.mappingFault();
    } finally {
      edges.incrementAndGet();
    }
  }

  private void failIfHung() throws BusException {
    if (hung) {
      throw new BusException(HUNG);
    }
  }
}
