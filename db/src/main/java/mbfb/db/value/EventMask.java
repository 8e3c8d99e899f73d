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

  /** A change that has no deadband. */
  public static final int CHANGE = VALUE | LOG;

  private EventMask() {}

  /** Whether a move from {@code last} to {@code now} passes a deadband; to or from NaN it does. */
  public static boolean passesDeadband(double last, double now, double deadband) {
    if (Double.isFinite(last) && Double.isFinite(now)) {
      return Math.abs(now - last) > deadband;
    }
    return (Double.compare(last, now) == 0 ? 0 : Double.POSITIVE_INFINITY) > deadband;
  }
}
