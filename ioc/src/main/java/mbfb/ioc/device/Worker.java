package mbfb.ioc.device;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/** A thread for jobs that take too long for a network thread or the bus's. One runs at a time. */
final class Worker implements Executor, AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(Worker.class);

  interface Job {
    void run() throws IOException;
  }

  private final ScheduledThreadPoolExecutor thread;
  private @Nullable ScheduledFuture<?> nextRepeat;
  private int repeatSeries;

  Worker(String name) {
    thread =
        new ScheduledThreadPoolExecutor(
            1,
            body -> {
              Thread daemon = new Thread(body, name);
              daemon.setDaemon(true);
              return daemon;
            },
            new ThreadPoolExecutor.DiscardPolicy());
    thread.setRemoveOnCancelPolicy(true);
  }

  @Override
  public void execute(Runnable task) {
    thread.execute(task);
  }

  CompletableFuture<?> submit(Job job) {
    CompletableFuture<Boolean> done = new CompletableFuture<>();
    execute(
        () -> {
          try {
            job.run();
            done.complete(true);
          } catch (IOException e) {
            done.completeExceptionally(e);
          } catch (RuntimeException | OutOfMemoryError e) {
            LOG.error("A job failed unexpectedly", e);
            done.completeExceptionally(e);
          }
        });
    return done;
  }

  /** Runs a job now and then once a period, in place of the one before. 0 ends the repeating. */
  synchronized void repeat(double seconds, Runnable job) {
    if (nextRepeat != null) {
      nextRepeat.cancel(false);
    }
    repeatSeries++;
    if (seconds > 0) {
      schedule(repeatSeries, 0, (long) (seconds * 1e9), job);
    }
  }

  /** Interrupts the job in progress, and drops the rest. */
  @Override
  public void close() {
    thread.shutdownNow();
  }

  /** Each run plans the next, so that a slow one builds up no backlog for other jobs to wait on. */
  private synchronized void schedule(int series, long delay, long period, Runnable job) {
    if (series == repeatSeries) {
      nextRepeat =
          thread.schedule(
              () -> {
                long start = System.nanoTime();
                try {
                  job.run();
                } finally {
                  schedule(series, Math.max(0, start + period - System.nanoTime()), period, job);
                }
              },
              delay,
              TimeUnit.NANOSECONDS);
    }
  }
}
