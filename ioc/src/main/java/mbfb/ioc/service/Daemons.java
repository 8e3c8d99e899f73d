package mbfb.ioc.service;

import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** Background threads that do not keep the process alive. */
public final class Daemons {
  private static final Logger LOG = LogManager.getLogger(Daemons.class);
  private static final long FINISH_SECONDS = 3;

  private Daemons() {}

  /**
   * One thread, which starts with its first task. Tasks given after it has finished are dropped.
   */
  public static ScheduledThreadPoolExecutor scheduler(String name) {
    return new ScheduledThreadPoolExecutor(
        1, task -> thread(name, task), new ThreadPoolExecutor.DiscardPolicy());
  }

  public static Thread thread(String name, Runnable task) {
    Thread thread = new Thread(task, name);
    thread.setDaemon(true);
    return thread;
  }

  /** Runs a task now and then at this rate. A fault in it is logged, and does not end that. */
  public static void repeat(ScheduledThreadPoolExecutor scheduler, Duration period, Runnable task) {
    Runnable guarded =
        () -> {
          try {
            task.run();
          } catch (RuntimeException e) {
            LOG.error("A background task failed", e);
          }
        };
    Future<?> unused =
        scheduler.scheduleWithFixedDelay(guarded, 0, period.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** Lets the task in progress end, for a few seconds at most. */
  public static void finish(ExecutorService executor) {
    executor.shutdown();
    try {
      boolean unused = executor.awaitTermination(FINISH_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
