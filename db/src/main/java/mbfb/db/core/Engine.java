package mbfb.db.core;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * What the records of one database share: their names, the lock, and the thread that runs scans,
 * delays and deferred work.
 *
 * <p>There is one lock for all records, so no web of links can deadlock. Nothing slow happens under
 * it: devices do their I/O on their own threads, and arrays are passed by reference.
 */
public final class Engine implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(Engine.class);

  /**
   * A chain of links may go this many records deep on the caller's thread, whose stack size is
   * unknown.
   */
  private static final int DEPTH_ON_CALLER = 128;

  private static final int DEPTH_ON_DEEP_STACK = 10_000;
  private static final long DEEP_STACK_BYTES = 64L << 20;

  private final ReentrantLock lock = new ReentrantLock();
  private final Map<String, DbRecord> records = new HashMap<>();
  private final ScheduledThreadPoolExecutor worker;
  private final Scanner scanner = new Scanner(this);
  private final AccessControl access = new AccessControl(this);
  private final BreakpointTables breakpointTables = new BreakpointTables();
  private final RemoteChannels remoteChannels;
  private @Nullable LoopbackChannels loopbackChannels;
  private @Nullable Thread deepStack;
  private int depth;

  /**
   * A delayed task. It can be cancelled until it runs, by a caller that holds the database lock.
   */
  public static final class Delay {
    private @Nullable Future<?> future;
    private boolean cancelled;

    public void cancel() {
      cancelled = true;
      if (future != null) {
        future.cancel(false);
      }
    }
  }

  public Engine(RemoteChannels remoteChannels) {
    this.remoteChannels = remoteChannels;
    this.worker =
        new ScheduledThreadPoolExecutor(
            1,
            task -> {
              Thread thread = new Thread(task, "db-scan");
              thread.setDaemon(true);
              return thread;
            },
            new ThreadPoolExecutor.DiscardPolicy());
    worker.setRemoveOnCancelPolicy(true);
  }

  /** Takes the database lock, which is reentrant; the caller unlocks it in a finally block. */
  @SuppressWarnings("LockNotBeforeTry")
  public void lock() {
    if (!Thread.currentThread().equals(deepStack)) {
      lock.lock();
    }
  }

  public void unlock() {
    if (!Thread.currentThread().equals(deepStack)) {
      lock.unlock();
    }
  }

  /** Runs {@code task} now, under the lock. */
  public void locked(Runnable task) {
    lock();
    try {
      task.run();
    } finally {
      unlock();
    }
  }

  /** Queues {@code task} for the scan thread, which runs such tasks in order and under the lock. */
  public void later(Runnable task) {
    worker.execute(guarded(() -> locked(task)));
  }

  /** Runs {@code task} on the scan thread, under the lock, after a delay. */
  @CanIgnoreReturnValue
  public Delay after(double seconds, Runnable task) {
    Delay delay = new Delay();
    Runnable unlessCancelled =
        () -> {
          if (!delay.cancelled) {
            task.run();
          }
        };
    delay.future =
        worker.schedule(
            guarded(() -> locked(unlessCancelled)), (long) (seconds * 1e9), TimeUnit.NANOSECONDS);
    return delay;
  }

  public AccessControl access() {
    return access;
  }

  public BreakpointTables breakpointTables() {
    return breakpointTables;
  }

  public Scanner scanner() {
    return scanner;
  }

  /**
   * Returns the record with this name or alias, or null. It needs no lock, because the names do not
   * change after loading.
   */
  public @Nullable DbRecord find(String name) {
    return records.get(name);
  }

  /** The names of all records and aliases. */
  public Set<String> names() {
    return Collections.unmodifiableSet(records.keySet());
  }

  Map<String, DbRecord> recordsByName() {
    return records;
  }

  /** Runs {@code task} on the scan thread after a delay, without taking the lock. */
  void schedule(long delayNanos, Runnable task) {
    Future<?> unused = worker.schedule(guarded(task), delayNanos, TimeUnit.NANOSECONDS);
  }

  /**
   * Returns the client that a Channel Access link to {@code name} should use. A local record is
   * reached without the network.
   */
  RemoteChannels channelsFor(String name) {
    if (!Channel.exists(this, name)) {
      return remoteChannels;
    }
    if (loopbackChannels == null) {
      loopbackChannels = new LoopbackChannels(this);
    }
    return loopbackChannels;
  }

  /**
   * Runs one step of a chain of links. In a long chain, it moves to a new thread before the stack
   * can overflow.
   */
  void nested(Runnable step) {
    depth++;
    try {
      if (depth % DEPTH_ON_DEEP_STACK == DEPTH_ON_CALLER) {
        runOnDeepStack(step);
      } else {
        step.run();
      }
    } finally {
      depth--;
    }
  }

  /**
   * Runs the step on a new thread with a large stack. This thread keeps the lock on its behalf and
   * waits, so the order of processing does not change.
   */
  private void runOnDeepStack(Runnable step) {
    Thread lender = deepStack;
    CompletableFuture<Void> done =
        CompletableFuture.runAsync(
            step,
            task -> {
              deepStack = new Thread(null, task, "db-deep-chain", DEEP_STACK_BYTES);
              deepStack.start();
            });
    try {
      done.join();
    } finally {
      deepStack = lender;
    }
  }

  private static Runnable guarded(Runnable task) {
    return () -> {
      try {
        task.run();
      } catch (RuntimeException | Error fault) {
        logFault(fault);
      }
    };
  }

  /** Logs a fault on the scan thread, whose executor would otherwise swallow it. */
  static void logFault(Throwable fault) {
    LOG.error("Record processing failed", fault);
  }

  @Override
  public void close() {
    worker.shutdownNow();
  }
}
