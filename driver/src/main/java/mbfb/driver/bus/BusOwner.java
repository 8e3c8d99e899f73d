package mbfb.driver.bus;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The one thread that uses a bus, from {@link #start} to {@link #close}. It runs short tasks in the
 * order in which they arrive. Long jobs run on other threads and hand it their steps one by one, so
 * that nothing waits behind them. Whatever a task throws goes to the task's caller, and anything
 * but an {@link IOException} is also logged, since it is a bug.
 *
 * <p>A native call cannot be interrupted. When one hangs, a watchdog fails its task and every
 * waiting or new task. Those tasks are dropped, because a write must not happen after it was
 * reported as failed.
 */
public final class BusOwner {
  private static final Logger LOG = LogManager.getLogger(BusOwner.class);
  private static final int TICK_MILLIS = 100;

  /**
   * A call hangs once it has lasted this many ticks. Ticks are counted instead of reading the
   * clock, so that a pause of the whole process does not look like a hang.
   */
  private static final int HANG_TICKS = 6;

  /**
   * A thread that is running Java code gets this many ticks. It is most likely just short of CPU
   * time, but it may also be stuck in an access to mapped memory.
   */
  private static final int STARVED_TICKS = 50;

  public interface Task<T> {
    T run() throws IOException;
  }

  public interface Step {
    void run() throws IOException;
  }

  private final WatchedBus bus = new WatchedBus();
  private final ScheduledExecutorService thread = daemon("vme-bus");
  private final ScheduledExecutorService watchdog = daemon("vme-watchdog");
  private final Set<Request<?>> unfinished = ConcurrentHashMap.newKeySet();
  private volatile CompletableFuture<Boolean> poll = CompletableFuture.completedFuture(true);
  private volatile @Nullable Thread busThread;
  private volatile boolean polling = true;
  private String lastBug = "";
  private long watchedCall;
  private int watchedTicks;

  /** Returns the bus, which only tasks may use. */
  public VmeBus bus() {
    return bus;
  }

  public BusCounts counts() {
    return bus.counts();
  }

  public boolean isBusThread(Thread candidate) {
    return candidate.equals(busThread);
  }

  public boolean isClosed() {
    return thread.isShutdown();
  }

  /**
   * Takes over an open bus. Runs the poll once before returning, and then ten times a second.
   *
   * @param onHang is given the reason, on the watchdog's thread, at each tick for as long as a call
   *     hangs
   */
  @SuppressWarnings("FutureReturnValueIgnored") // the tick runs until close()
  public void start(VmeBus opened, Runnable pollBoards, Consumer<String> onHang) {
    bus.connect(opened);
    Task<Boolean> task =
        () -> {
          pollBoards.run();
          return true;
        };
    poll = submit(task);
    watchdog.scheduleWithFixedDelay(
        () -> tick(task, onHang), TICK_MILLIS, TICK_MILLIS, MILLISECONDS);
    poll.exceptionally(failure -> false).join();
  }

  /** Ends the polling. Hung calls are still noticed. */
  public void stopPolling() {
    polling = false;
  }

  /** Tells the running task whether another one is waiting for the bus. */
  public boolean isWanted() {
    return unfinished.size() > 1;
  }

  public <T> CompletableFuture<T> submit(Task<T> task) {
    Request<T> request = new Request<>(task);
    unfinished.add(request);
    try {
      if (bus.isHung()) {
        request.fail(new BusException(WatchedBus.HUNG));
      } else {
        thread.execute(request);
      }
    } catch (RejectedExecutionException closed) {
      request.fail(new BusException("the IOC is shutting down"));
    }
    return request.result;
  }

  /**
   * Waits for a task, or runs it at once if this is the bus thread. An interrupt does not end the
   * wait, so that clean-up steps always run.
   */
  public <T> T call(Task<T> task) throws IOException {
    if (isBusThread(Thread.currentThread())) {
      return task.run();
    }
    try {
      return submit(task).join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof IOException cause) {
        throw cause;
      }
      throw e;
    }
  }

  public void run(Step step) throws IOException {
    call(
        () -> {
          step.run();
          return true;
        });
  }

  /** Finishes the waiting tasks and closes the bus, unless a call hangs. */
  public void close() {
    watchdog.shutdown();
    if (!thread.isShutdown()) {
      thread.execute(bus::close);
      thread.shutdown();
    }
    try {
      thread.awaitTermination(1, SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    failUnfinished();
  }

  /** Makes the bus thread a real-time thread, with a SCHED_FIFO priority from 1 to 99. */
  public void setRealTimePriority(int priority) throws IOException {
    Posix posix = Posix.system();
    run(
        () -> {
          if (posix
                  .libc()
                  .sched_setscheduler(0, Posix.SCHED_FIFO_NOT_INHERITED, new int[] {priority})
              != 0) {
            throw new BusException(
                "cannot give the bus thread the real-time priority %1$d: %2$s; allow it with LimitRTPRIO=%1$d in the unit, or ulimit -r"
                    .formatted(priority, posix.describe(posix.errno())));
          }
        });
  }

  /**
   * Logs an unexpected exception with its stack. A repeat of the last one is left out, because the
   * poll would meet it ten times a second.
   */
  public synchronized void logBug(Throwable bug) {
    if (!bug.toString().equals(lastBug)) {
      lastBug = bug.toString();
      LOG.error("Unexpected fault while using the boards", bug);
    }
  }

  private void tick(Task<Boolean> pollTask, Consumer<String> onHang) {
    long call = bus.currentCall();
    watchedTicks = call != 0 && call == watchedCall ? watchedTicks + 1 : 0;
    watchedCall = call;
    if (watchedTicks >= HANG_TICKS && (watchedTicks >= STARVED_TICKS || !isRunningJava())) {
      bus.declareHung(call);
    }
    if (bus.isHung()) {
      try {
        onHang.accept(WatchedBus.HUNG);
      } catch (RuntimeException | Error e) {
        logBug(e); // An exception would end the ticks, and with them the polling.
      }
      failUnfinished();
    } else if (polling && poll.isDone()) {
      poll = submit(pollTask);
    }
  }

  private boolean isRunningJava() {
    Thread current = busThread;
    ThreadInfo info =
        current == null ? null : ManagementFactory.getThreadMXBean().getThreadInfo(current.getId());
    return info != null && info.getThreadState() == Thread.State.RUNNABLE && !info.isInNative();
  }

  private void failUnfinished() {
    unfinished.forEach(request -> request.fail(new BusException(WatchedBus.HUNG)));
  }

  private static ScheduledExecutorService daemon(String name) {
    return Executors.newSingleThreadScheduledExecutor(
        body -> {
          Thread thread = new Thread(body, name);
          thread.setDaemon(true);
          return thread;
        });
  }

  private final class Request<T> implements Runnable {
    private final Task<T> task;
    private final CompletableFuture<T> result = new CompletableFuture<>();

    Request(Task<T> task) {
      this.task = task;
    }

    @Override
    public void run() {
      busThread = Thread.currentThread();
      try {
        if (!result.isDone()) {
          result.complete(task.run());
        }
      } catch (IOException e) {
        fail(e);
      } catch (InternalError e) {
        fail(BusException.mappingFault());
      } catch (RuntimeException | Error e) {
        logBug(e);
        fail(e);
      } finally {
        unfinished.remove(this);
        bus.endTask();
      }
    }

    void fail(Throwable cause) {
      unfinished.remove(this);
      result.completeExceptionally(cause);
    }
  }
}
