package mbfb.ioc.feedback;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.DoubleAccumulator;
import java.util.function.Consumer;
import mbfb.driver.Failures;
import mbfb.driver.Pause;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Runs one procedure at a time on a thread of its own, reports on it, and aborts it on request.
 * However a procedure ends, even with an {@link Error}, that is logged and the next one can start.
 * Any thread may call the methods, and none of them blocks.
 */
public final class Runner {
  private static final Logger LOG = LogManager.getLogger(Runner.class);

  /** The indices are those of the states in outcome.template. */
  public enum Outcome {
    NOT_RUN(0),
    RUNNING(1),
    DONE(2),
    FAILED(3),
    REFUSED(4),
    ABORTED(5);

    private final int index;

    Outcome(int index) {
      this.index = index;
    }

    public int index() {
      return index;
    }
  }

  /** The message is the stage while a procedure runs, and then its result or why it failed. */
  public record Report(Outcome outcome, int percent, String message) {
    public static final Report NONE = new Report(Outcome.NOT_RUN, 0, "");
  }

  /** A procedure. An interrupt aborts it. */
  public interface Job {
    /** Returns the result in words. */
    String run(Progress progress) throws IOException;
  }

  /** Keeps the bunch numbers through the restarts that jobs make. It is called on their thread. */
  public interface Numbering {
    default void beginJob(String name) {}

    /** See {@link Progress#renumber}. */
    default boolean renumber(Capture rest) {
      return false;
    }

    /** May start another job. The one that has just ended then completes only after that. */
    default CompletableFuture<?> endJob(String name) {
      return CompletableFuture.completedFuture(true);
    }
  }

  private volatile Numbering numbering = new Numbering() {};
  private final Crate crate;
  private final Executor executor;
  private final DoubleAccumulator worstReaction = new DoubleAccumulator(Math::max, 0);

  /** The job that is queued or running, or null if there is none. */
  private @Nullable Run latest;

  /** Runs the jobs on an executor, which must have only one thread. */
  public Runner(Crate crate, Executor executor) {
    this.crate = crate;
    this.executor = executor;
  }

  /** Call this before the first job. */
  public void setNumbering(Numbering next) {
    numbering = next;
  }

  /** Returns the name of the running job, or null if there is none. */
  public synchronized @Nullable String running() {
    return latest == null ? null : latest.name;
  }

  /**
   * Returns the longest time, in seconds, for which any job so far could not have closed the loop.
   */
  public double worstReaction() {
    return worstReaction.get();
  }

  /** Refuses while a job runs, or anything else has the boards to itself. */
  public synchronized void requireIdle() throws RefusedException {
    if (latest != null) {
      throw RefusedException.busy(latest.name);
    }
    crate.leases().requireIdle();
  }

  /**
   * Starts a job, or refuses if another is running.
   *
   * @param listener given each report on the job's thread, the last one before the future completes
   */
  public synchronized CompletableFuture<?> start(String name, Job job, Consumer<Report> listener)
      throws RefusedException {
    requireIdle();
    Run run = new Run(name, job, listener);
    latest = run;
    executor.execute(run);
    return run.done;
  }

  /** Aborts the running job if it has this name. Completes when its settings are back. */
  public synchronized CompletableFuture<?> abort(String name) {
    return name.equals(running()) ? abortJob() : CompletableFuture.completedFuture(true);
  }

  /** Aborts the running job, and every capture, load and post-mortem. */
  public CompletableFuture<?> abortAll() {
    return CompletableFuture.allOf(abortJob(), crate.leases().abort(true));
  }

  /**
   * Aborts the running job, and stops the boards without waiting for it. See {@link Crate#stop}.
   */
  public CompletableFuture<?> stop() {
    return CompletableFuture.allOf(abortJob(), crate.stop());
  }

  private synchronized CompletableFuture<?> abortJob() {
    Run run = latest;
    if (run == null) {
      return CompletableFuture.completedFuture(true);
    }
    run.abort();
    return run.done.exceptionally(failure -> true);
  }

  private final class Run implements Runnable, Progress {
    private final String name;
    private final Job job;
    private final Consumer<Report> listener;
    private final CompletableFuture<Boolean> done = new CompletableFuture<>();
    private int percent;

    // Guarded by the runner's lock.
    private boolean aborted;
    private @Nullable Thread thread;

    Run(String name, Job job, Consumer<Report> listener) {
      this.name = name;
      this.job = job;
      this.listener = listener;
    }

    void abort() {
      if (thread != null && !aborted) {
        thread.interrupt();
      }
      aborted = true;
    }

    @Override
    public void run() {
      Report last;
      Throwable failure = null;
      try {
        begin();
        String result = job.run(this);
        LOG.info("Finished {}: {}", name, result);
        last = new Report(Outcome.DONE, 100, result);
      } catch (IOException | RuntimeException | Error e) {
        failure = e;
        last = new Report(outcome(e), percent, Failures.reason(e));
        if (e instanceof IOException) {
          LOG.warn("Gave up {}: {}", name, last.message());
        } else {
          LOG.error("Gave up {} after an unexpected fault", name, e);
        }
      }
      CompletableFuture<?> sequel = CompletableFuture.completedFuture(true);
      try {
        end(last);
        if (last.outcome() != Outcome.ABORTED) {
          sequel = numbering.endJob(name);
        }
      } finally {
        completeAfter(sequel, failure);
      }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The sequel reports on itself.
    private void completeAfter(CompletableFuture<?> sequel, @Nullable Throwable failure) {
      sequel.whenComplete(
          (result, ignored) -> {
            if (failure == null) {
              done.complete(true);
            } else {
              done.completeExceptionally(failure);
            }
          });
    }

    private void begin() throws InterruptedIOException {
      synchronized (Runner.this) {
        if (aborted) {
          throw Pause.aborted();
        }
        thread = Thread.currentThread();
      }
      numbering.beginJob(name);
      report(0, "starting");
    }

    /**
     * The analysis of the last transient has left megabytes of garbage. Collecting it now keeps the
     * collector from pausing the bus thread while the loop is open.
     */
    @Override
    public void beforeOpening() {
      System.gc();
    }

    @Override
    public boolean renumber(Capture rest) {
      return numbering.renumber(rest);
    }

    @Override
    public void reacted(double seconds) {
      worstReaction.accumulate(seconds);
    }

    @Override
    public void report(int newPercent, String stage) {
      percent = newPercent;
      listener.accept(new Report(Outcome.RUNNING, percent, stage));
    }

    private void end(Report report) {
      synchronized (Runner.this) {
        thread = null;
        Thread.interrupted(); // An abort that came too late must not reach the next job.
        latest = null;
      }
      listener.accept(report);
    }

    private static Outcome outcome(Throwable failure) {
      if (failure.getSuppressed().length > 0) {
        return Outcome.FAILED; // Whatever ended it, the boards are not as they were found.
      }
      if (failure instanceof InterruptedIOException) {
        return Outcome.ABORTED;
      }
      return failure instanceof RefusedException ? Outcome.REFUSED : Outcome.FAILED;
    }
  }
}
