package mbfb.ioc.feedback;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;
import mbfb.driver.crate.Pause;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/** Runs one procedure at a time, and aborts it on request. No method blocks. */
public final class Runner {
  private static final Logger LOG = LogManager.getLogger(Runner.class);

  /** With the indices of the states in procedure.template. */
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

  private final Crate crate;
  private final Executor executor;

  /** The run that was asked for last, until it ends. */
  private @Nullable Run latest;

  /** The executor has one thread. */
  public Runner(Crate crate, Executor executor) {
    this.crate = crate;
    this.executor = executor;
  }

  /** The name of the running job; null if there is none. */
  public synchronized @Nullable String running() {
    return latest == null ? null : latest.name;
  }

  /** Refuses while a job runs, or anything else has the boards to itself. */
  public synchronized void requireIdle() throws RefusedException {
    String name = latest == null ? crate.procedure() : latest.name;
    if (name != null) {
      throw new RefusedException("busy: " + name + " is running");
    }
  }

  /**
   * Starts a job, or refuses if another is running.
   *
   * @param listener given each report on the job's thread, the last one before the future completes
   */
  public synchronized CompletableFuture<?> start(String name, Job job, Consumer<Report> listener)
      throws RefusedException {
    requireIdle();
    return startInstead(name, job, listener);
  }

  /** Aborts whatever is running, and starts the job after it. */
  public synchronized CompletableFuture<?> startInstead(
      String name, Job job, Consumer<Report> listener) {
    if (latest != null) {
      latest.abort();
    }
    Run run = new Run(name, job, listener);
    latest = run;
    executor.execute(run);
    return run.done;
  }

  /**
   * Aborts the job of this name, or with null any but the stop. Completes when its settings are
   * back.
   */
  public synchronized CompletableFuture<?> abort(@Nullable String name) {
    Run run = latest;
    if (run == null || (name == null ? run.name.equals(Loop.STOP) : !name.equals(run.name))) {
      return CompletableFuture.completedFuture(true);
    }
    run.abort();
    return run.done.exceptionally(failure -> true);
  }

  private final class Run implements Runnable {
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
      try {
        begin();
        String result = job.run(this::report);
        LOG.info("Finished {}: {}", name, result);
        end(new Report(Outcome.DONE, 100, result));
        done.complete(true);
      } catch (IOException | RuntimeException e) {
        String reason = LiveBoard.reason(e);
        LOG.warn("Gave up {}: {}", name, reason, e instanceof IOException ? null : e);
        end(new Report(outcome(e), percent, reason));
        done.completeExceptionally(e);
      }
    }

    private void begin() throws InterruptedIOException {
      synchronized (Runner.this) {
        if (aborted) {
          throw Pause.aborted();
        }
        thread = Thread.currentThread();
      }
      report(0, "starting");
    }

    private void report(int newPercent, String stage) {
      percent = newPercent;
      listener.accept(new Report(Outcome.RUNNING, percent, stage));
    }

    private void end(Report report) {
      synchronized (Runner.this) {
        thread = null;
        Thread.interrupted(); // an abort that came too late must not reach the next job
        if (latest == this) {
          latest = null;
        }
      }
      listener.accept(report);
    }

    private static Outcome outcome(Exception failure) {
      if (failure instanceof InterruptedIOException) {
        return Outcome.ABORTED;
      }
      return failure instanceof RefusedException ? Outcome.REFUSED : Outcome.FAILED;
    }
  }
}
