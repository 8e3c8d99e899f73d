package mbfb.ioc.cli;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Ctrl-C or SIGTERM, held back until this is closed so that a command can end in order. */
final class StopSignal implements AutoCloseable {
  /** How long a signal waits for that. */
  private static final long STOP_SECONDS = 10;

  private final CountDownLatch requested = new CountDownLatch(1);
  private final CountDownLatch stopped = new CountDownLatch(1);

  StopSignal() {
    Runtime.getRuntime().addShutdownHook(new Thread(this::holdBack, "stop"));
  }

  /** Acts as if the signal had come. */
  void request() {
    requested.countDown();
  }

  void await() throws InterruptedException {
    requested.await();
  }

  @Override
  public void close() {
    stopped.countDown();
  }

  private void holdBack() {
    requested.countDown();
    try {
      boolean unused = stopped.await(STOP_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
