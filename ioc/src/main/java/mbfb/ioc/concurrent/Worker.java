package mbfb.ioc.concurrent;

import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * A background thread for work that takes too long for a network thread or the bus thread.
 *
 * <p>The thread starts with the first task, runs one task at a time in the order given, and does
 * not keep the process alive. Every method may be called from any thread, and only {@link #finish}
 * waits. A task that throws a {@link RuntimeException} or an {@link Error} is logged, and the
 * worker goes on. Once the worker has stopped, it drops new tasks and fails the futures of jobs
 * that it will never run.
 */
public final class Worker implements Executor, AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(Worker.class);
  private static final long FINISH_SECONDS = 3;

  /** Work whose expected failures are {@link IOException}s. Those are not logged. */
  public interface Job {
    void run() throws IOException;
  }

  private final String name;
  private final ScheduledThreadPoolExecutor thread;

  /** The jobs that have not begun. Whoever removes one must complete its future. */
  private final Set<QueuedJob> waiting = ConcurrentHashMap.newKeySet();

  // Guarded by this.
  private @Nullable Repetition repetition;
  private @Nullable ScheduledFuture<?> nextRun;

  public Worker(String name) {
    this.name = name;
    thread =
        new ScheduledThreadPoolExecutor(
            1, body -> daemonThread(name, body), new ThreadPoolExecutor.DiscardPolicy());
    thread.setRemoveOnCancelPolicy(true);
  }

  /** Makes an unstarted thread for one long task. If the task throws, that is logged. */
  public static Thread daemonThread(String name, Runnable task) {
    Thread thread = new Thread(task, name);
    thread.setDaemon(true);
    thread.setUncaughtExceptionHandler((unused, fault) -> log(name, fault));
    return thread;
  }

  @Override
  public void execute(Runnable task) {
    thread.execute(
        () -> {
          try {
            task.run();
          } catch (RuntimeException | Error fault) {
            log(name, fault);
          }
        });
  }

  /** Queues a job. The future always completes, and fails with whatever the job throws. */
  public CompletableFuture<?> submit(Job job) {
    QueuedJob queued = new QueuedJob(job);
    waiting.add(queued);
    execute(queued);
    if (thread.isShutdown()) {
      queued.abandon();
    }
    return queued.done;
  }

  /**
   * Runs a task now and then once a period, in place of the task that was being repeated. A run
   * that fails does not end the repetition, and the same failure in a row is logged only once.
   */
  public synchronized void repeat(Duration period, Runnable task) {
    stopRepeating();
    Repetition started = new Repetition(period.toNanos(), task);
    repetition = started;
    schedule(started, 0);
  }

  /** Ends the repetition. A run that has begun goes on to its end. */
  public synchronized void stopRepeating() {
    repetition = null;
    if (nextRun != null) {
      nextRun.cancel(false);
    }
  }

  /** Stops without interrupting, and waits a few seconds at most for the queued tasks to end. */
  public void finish() {
    stopRepeating();
    thread.shutdown();
    try {
      if (!thread.awaitTermination(FINISH_SECONDS, TimeUnit.SECONDS)) {
        LOG.warn("The {} thread is still busy after {} s", name, FINISH_SECONDS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Stops at once: interrupts the task in progress, and drops the queued ones. */
  @Override
  public void close() {
    thread.shutdownNow();
    waiting.forEach(QueuedJob::abandon);
  }

  private synchronized void schedule(Repetition next, long delayNanos) {
    if (next == repetition) {
      nextRun = thread.schedule(next, delayNanos, TimeUnit.NANOSECONDS);
    }
  }

  private static void log(String threadName, Throwable fault) {
    LOG.error("A task of the {} thread failed unexpectedly", threadName, fault);
  }

  private final class QueuedJob implements Runnable {
    private final Job job;
    private final CompletableFuture<Boolean> done = new CompletableFuture<>();

    QueuedJob(Job job) {
      this.job = job;
    }

    @Override
    public void run() {
      if (!waiting.remove(this)) {
        return;
      }
      try {
        job.run();
        done.complete(true);
      } catch (IOException e) {
        done.completeExceptionally(e);
      } catch (RuntimeException | Error fault) {
        try {
          log(name, fault);
        } finally {
          done.completeExceptionally(fault); // even if there is no memory left for logging
        }
      }
    }

    void abandon() {
      if (waiting.remove(this)) {
        done.completeExceptionally(new IOException("the IOC is stopping"));
      }
    }
  }

  /** Each run schedules the next, so a slow run builds up no backlog that other tasks wait for. */
  private final class Repetition implements Runnable {
    private final long periodNanos;
    private final Runnable task;
    private String lastFault = "";

    Repetition(long periodNanos, Runnable task) {
      this.periodNanos = periodNanos;
      this.task = task;
    }

    @Override
    public void run() {
      long start = System.nanoTime();
      try {
        task.run();
        lastFault = "";
      } catch (RuntimeException | Error fault) {
        if (!lastFault.equals(fault.toString())) {
          lastFault = fault.toString();
          log(name, fault);
        }
      } finally {
        schedule(this, Math.max(0, start + periodNanos - System.nanoTime()));
      }
    }
  }
}
