package mbfb.ioc.cli;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Holds back Ctrl-C or SIGTERM until it is closed, so that a command can end in order. */
final class StopSignal implements AutoCloseable {
  private final Duration patience;
  private final CountDownLatch requested = new CountDownLatch(1);
  private final CountDownLatch stopped = new CountDownLatch(1);

  private volatile Runnable listener = () -> {};

  StopSignal() {
    this(Duration.ofSeconds(10));
  }

  /** Holds a signal back for at most this long. */
  StopSignal(Duration patience) {
    this.patience = patience;
    Runtime.getRuntime().addShutdownHook(new Thread(this::holdBack, "stop"));
  }

  /** Acts as if the signal had come. */
  void request() {
    requested.countDown();
  }

  /**
   * Calls the listener when the signal comes, or at once if it has come. It may be called twice.
   */
  void onRequest(Runnable newListener) {
    listener = newListener;
    if (requested.getCount() == 0) {
      newListener.run();
    }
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
    listener.run();
    try {
      boolean unused = stopped.await(patience.toSeconds(), TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
