package mbfb.sim;

/**
 * Works out how many turns a live crate has to do to keep its speed. Every turn counts, whether the
 * {@link Pacer} stepped it or a bus access did. One thread uses it.
 */
final class Pace {
  /** A crate that has fallen behind makes up no more than this much real time. */
  private static final double MAX_BACKLOG_SECONDS = 0.02;

  /** A crate that bus accesses have driven ahead waits no longer than this for real time. */
  private static final double MAX_LEAD_SECONDS = 1;

  private long nanos;
  private long turns;
  private double due;

  /** Starts from this real time and this count of the crate's turns. */
  Pace(long nanos, long turns) {
    this.nanos = nanos;
    this.turns = turns;
  }

  /** Returns the turns to step now, at {@code rate} turns a second. It is 0 while ahead. */
  long turnsDue(double rate, long nanosNow, long turnsNow) {
    due += rate * (nanosNow - nanos) / 1e9 - (turnsNow - turns);
    due = Math.min(due, rate == 0 ? 0 : 1 + rate * MAX_BACKLOG_SECONDS);
    due = Math.max(due, -rate * MAX_LEAD_SECONDS);
    nanos = nanosNow;
    turns = turnsNow;
    return Math.max(0, (long) due);
  }
}
