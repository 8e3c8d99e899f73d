package mbfb.driver.crate;

import java.io.InterruptedIOException;

/** The points at which a long job notices that its thread was interrupted. */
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

  /** Leaves the thread's interrupt flag clear, so that the job can still clean up. */
  public static InterruptedIOException aborted() {
    return new InterruptedIOException("aborted");
  }
}
