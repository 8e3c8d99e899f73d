package mbfb.driver;

import java.io.InterruptedIOException;

/**
 * The points at which a long job notices an abort, which arrives as an interrupt of its thread. The
 * interrupt flag is cleared when the exception is thrown, so that the job can still clean up.
 */
public final class Pause {
  private Pause() {}

  public static void millis(int millis) throws InterruptedIOException {
    try {
      Thread.sleep(millis);
    } catch (InterruptedException e) {
      throw aborted();
    }
  }

  public static void checkAbort() throws InterruptedIOException {
    if (Thread.interrupted()) {
      throw aborted();
    }
  }

  public static InterruptedIOException aborted() {
    return new InterruptedIOException("aborted");
  }
}
