package mbfb.ioc.feedback;

import java.util.concurrent.TimeUnit;

/**
 * Keeps the watchdog within its share of the bus's time. All times are by the crate's clock. It is
 * not thread-safe.
 */
final class BusBudget {
  /** The promise is 5%. The rest is for the look that overdraws the budget. */
  private static final double SHARE = 0.04;

  /**
   * Unused time is saved up to this much, so that one pause of the JVM does not blind the watch.
   */
  private static final double MOST_SAVED_NANOS = TimeUnit.MILLISECONDS.toNanos(40);

  private double savedNanos;
  private long countedUntil;

  BusBudget(long now) {
    countedUntil = now;
  }

  boolean allows(long now) {
    savedNanos = Math.min(MOST_SAVED_NANOS, savedNanos + SHARE * (now - countedUntil));
    countedUntil = now;
    return savedNanos >= 0;
  }

  void spend(long nanos) {
    savedNanos -= nanos;
  }
}
