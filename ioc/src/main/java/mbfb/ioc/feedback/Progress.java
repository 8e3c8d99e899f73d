package mbfb.ioc.feedback;

import mbfb.driver.crate.Capture;

/** Where a procedure says how it is getting on. It calls these methods on its own thread. */
public interface Progress {
  void report(int percent, String stage);

  /**
   * Says that a loop which may be holding the beam is about to open. Anything that would pause the
   * process should be done now.
   */
  default void beforeOpening() {}

  /**
   * Says for how many seconds at most the loop could not have been closed in the last transient.
   */
  default void reacted(double seconds) {}

  /** Where the procedure's recordings are kept. By default they are not. */
  default TransientLog transients() {
    return new TransientLog((name, samples) -> {});
  }

  /**
   * Offers a record of the resting beam, by which the bunches can be numbered again after a
   * restart.
   *
   * @return whether the boards' offsets have been set anew, which outdates the record
   */
  default boolean renumber(Capture rest) {
    return false;
  }
}
