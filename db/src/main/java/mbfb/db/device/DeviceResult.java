package mbfb.db.device;

import java.time.Instant;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * What a device read, or how a write went.
 *
 * @param value the new VAL, in engineering units and for an enum its index; null keeps the old one
 * @param message for the AMSG field, as {@linkplain mbfb.db.value.ByteText byte text}
 * @param failed whether the put-callback that caused this fails, with {@code message} as the reason
 * @param time used if the record's TSE is -2; null for now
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

  /** An INVALID alarm that also fails the put-callback. */
  public static DeviceResult failure(AlarmStatus status, String reason) {
    return DONE.withAlarm(status, Severity.INVALID, reason).failing(reason);
  }

  public DeviceResult withValue(Value newValue) {
    return new DeviceResult(newValue, status, severity, message, failed, time);
  }

  public DeviceResult withAlarm(AlarmStatus newStatus, Severity newSeverity, String newMessage) {
    return new DeviceResult(value, newStatus, newSeverity, newMessage, failed, time);
  }

  /** Fails the put-callback, with no alarm of its own. */
  public DeviceResult failing(String reason) {
    return new DeviceResult(value, status, severity, reason, true, time);
  }

  public DeviceResult at(Instant newTime) {
    return new DeviceResult(value, status, severity, message, failed, newTime);
  }
}
