package mbfb.driver.crate;

import java.io.InterruptedIOException;

/** The points at which a long job notices that its thread was interrupted. */
final class Pause {
  private Pause() {}

  static void millis(int millis) throws InterruptedIOException {
    try {
      Thread.sleep(millis);
    } catch (InterruptedException e) {
      throw aborted();
    }
  }

  static void checkAbort() throws InterruptedIOException {
    if (Thread.interrupted()) {
      throw aborted();
    }
  }

  /** Leaves the thread's interrupt flag clear, so that the job can still clean up. */
  static InterruptedIOException aborted() {
    return new InterruptedIOException("aborted");
  }
}
