package mbfb.driver.crate;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;

/**
 * The one thread that uses a bus. It runs short tasks in the order they came; long jobs run
 * elsewhere and hand it their steps one by one, so that nothing waits behind them.
 *
 * <p>A native call cannot be interrupted. When one hangs, a watchdog fails its task and every
 * waiting or new one. Those are dropped: a write must not happen after it was reported as failed.
 */
final class BusOwner {
  private static final int TICK_MILLIS = 100;

  /** Counted in ticks, not by the clock, so that a pause of the whole process is not a hang. */
  private static final int HANG_TICKS = 6;

  interface Task<T> {
    T run() throws IOException;
  }

  interface Step {
    void run() throws IOException;
  }

  private final WatchedBus bus = new WatchedBus();
  private final ScheduledExecutorService thread = daemon("vme-bus");
  private final ScheduledExecutorService watchdog = daemon("vme-watchdog");
  private final Set<Request<?>> unfinished = ConcurrentHashMap.newKeySet();
  private volatile CompletableFuture<Boolean> poll = CompletableFuture.completedFuture(true);
  private int recordingChanges;
  private long watchedCall;
  private int watchedTicks;

  /** The bus, for use inside tasks only. */
  WatchedBus bus() {
    return bus;
  }

  /**
   * Takes over an open bus. Runs the poll once before returning, and then ten times a second.
   *
   * @param onHang given the reason, on the watchdog's thread, for as long as a call hangs
   */
  @SuppressWarnings("FutureReturnValueIgnored") // the tick runs until close()
  void start(VmeBus opened, Runnable pollBoards, Consumer<String> onHang) {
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

  /** The register writes so far. For tasks. */
  long writes() {
    return bus.writes();
  }

  /** Says that either board's recording may have paused or restarted, leaving a seam. For tasks. */
  void noteRecordingChange() {
    recordingChanges++;
  }

  int recordingChanges() {
    return recordingChanges;
  }

  <T> CompletableFuture<T> submit(Task<T> task) {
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

  /** Waits for a task. An interrupt does not end the wait, so that clean-up steps always run. */
  <T> T call(Task<T> task) throws IOException {
    try {
      return submit(task).join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof IOException cause) {
        throw cause;
      }
      throw e;
    }
  }

  void run(Step step) throws IOException {
    call(
        () -> {
          step.run();
          return true;
        });
  }

  /** Finishes the waiting tasks and closes the bus, unless a call hangs. */
  void close() {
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

  private void tick(Task<Boolean> pollTask, Consumer<String> onHang) {
    long call = bus.currentCall();
    watchedTicks = call != 0 && call == watchedCall ? watchedTicks + 1 : 0;
    watchedCall = call;
    if (watchedTicks >= HANG_TICKS) {
      bus.declareHung(call);
    }
    if (bus.isHung()) {
      onHang.accept(WatchedBus.HUNG);
      failUnfinished();
    } else if (poll.isDone()) {
      poll = submit(pollTask);
    }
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
      try {
        if (!result.isDone()) {
          result.complete(task.run());
        }
      } catch (IOException | RuntimeException e) {
        fail(e);
      } catch (InternalError e) {
        fail(WatchedBus.mappingFault());
      } finally {
        unfinished.remove(this);
        bus.endTask();
      }
    }

    void fail(Exception cause) {
      unfinished.remove(this);
      result.completeExceptionally(cause);
    }
  }
}
