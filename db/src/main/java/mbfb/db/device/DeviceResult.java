package mbfb.db.device;

import java.time.Instant;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * What a device read, or how a write went.
 *
 * @param value the new VAL in engineering units, or an enum's index; null keeps the old value
 * @param message the text for the AMSG field, as {@linkplain mbfb.db.value.ByteText byte text}
 * @param failed whether the put-callback that caused the processing fails, with {@code message} as
 *     the reason
 * @param time the time stamp if the record's TSE is -2; null stands for the present time
 */
public record DeviceResult(
    @Nullable Value value,
    AlarmStatus status,
    Severity severity,
    String message,
    boolean failed,
    @Nullable Instant time) {

  /** Success, with no new value. */
  public static final DeviceResult DONE =
      new DeviceResult(null, AlarmStatus.NO_ALARM, Severity.NO_ALARM, "", false, null);

  public static DeviceResult of(Value value) {
    return DONE.withValue(value);
  }

  /** Returns a result that raises an INVALID alarm and fails the put-callback. */
  public static DeviceResult failure(AlarmStatus status, String reason) {
    return DONE.withAlarm(status, Severity.INVALID, reason).failing(reason);
  }

  public DeviceResult withValue(Value newValue) {
    return new DeviceResult(newValue, status, severity, message, failed, time);
  }

  public DeviceResult withAlarm(AlarmStatus newStatus, Severity newSeverity, String newMessage) {
    return new DeviceResult(value, newStatus, newSeverity, newMessage, failed, time);
  }

  /** Returns a copy that fails the put-callback, without changing the alarm. */
  public DeviceResult failing(String reason) {
    return new DeviceResult(value, status, severity, reason, true, time);
  }

  public DeviceResult at(Instant newTime) {
    return new DeviceResult(value, status, severity, message, failed, newTime);
  }
}
