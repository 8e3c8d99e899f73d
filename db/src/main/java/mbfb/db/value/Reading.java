package mbfb.db.value;

/** A value with the alarm and time stamp it had. Mutable and reused, like {@link Value}. */
public final class Reading {
  private final Value value = new Value();
  private int status;
  private int severity;
  private long time;

  public Value value() {
    return value;
  }

  /** The {@linkplain AlarmStatus#code code} of the alarm status. */
  public int status() {
    return status;
  }

  /** The {@linkplain Severity#code code} of the alarm severity. */
  public int severity() {
    return severity;
  }

  /** The {@linkplain EpicsTime time stamp}. */
  public long time() {
    return time;
  }

  public void stamp(int status, int severity, long time) {
    this.status = status;
    this.severity = severity;
    this.time = time;
  }

  public void set(Reading other) {
    value.set(other.value);
    stamp(other.status, other.severity, other.time);
  }
}
