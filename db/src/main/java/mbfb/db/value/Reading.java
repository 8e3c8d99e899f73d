package mbfb.db.value;

/** A value with the alarm and time stamp it had. Mutable and reused, like {@link Value}. */
public final class Reading {
  private final Value value = new Value();
  private int status;
  private int severity;
  private long time;
  private String message = "";
  private int reasons;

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

  /** The alarm's message, which is the record's AMSG. */
  public String message() {
    return message;
  }

  public void setMessage(String message) {
    this.message = message;
  }

  /** For a monitor's event, the {@link EventMask} bits of all the events that it stands for. */
  public int reasons() {
    return reasons;
  }

  public void setReasons(int reasons) {
    this.reasons = reasons;
  }

  public void stamp(int status, int severity, long time) {
    this.status = status;
    this.severity = severity;
    this.time = time;
  }

  public void set(Reading other) {
    value.set(other.value);
    stamp(other.status, other.severity, other.time);
    message = other.message;
    reasons = other.reasons;
  }
}
