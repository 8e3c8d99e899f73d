package mbfb.db.value;

/** The reasons for a monitor event, as bits of a mask. */
public final class EventMask {
  /** The value moved by more than MDEL. */
  public static final int VALUE = 1;

  /** The value moved by more than ADEL: for archivers. */
  public static final int LOG = 2;

  public static final int ALARM = 4;

  /** Units, limits or labels changed. */
  public static final int PROPERTY = 8;

  /** Both kinds of value event, for a change to which no deadband applies. */
  public static final int CHANGE = VALUE | LOG;

  private EventMask() {}

  /**
   * Returns whether the change from {@code last} to {@code now} exceeds a deadband. A change to or
   * from NaN always does.
   */
  public static boolean passesDeadband(double last, double now, double deadband) {
    if (Double.isFinite(last) && Double.isFinite(now)) {
      return Math.abs(now - last) > deadband;
    }
    return (Double.compare(last, now) == 0 ? 0 : Double.POSITIVE_INFINITY) > deadband;
  }
}
