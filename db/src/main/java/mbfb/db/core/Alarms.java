package mbfb.db.core;

import static mbfb.db.core.Common.ACKS;
import static mbfb.db.core.Common.ACKT;
import static mbfb.db.core.Common.AMSG;
import static mbfb.db.core.Common.DISS;
import static mbfb.db.core.Common.NAMSG;
import static mbfb.db.core.Common.NSEV;
import static mbfb.db.core.Common.NSTA;
import static mbfb.db.core.Common.SEVR;
import static mbfb.db.core.Common.STAT;
import static mbfb.db.core.Common.UDF;
import static mbfb.db.core.Common.UDFS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.EventMask;
import mbfb.db.value.Severity;

/**
 * A record's alarm state. While a record processes, the worst alarm raised so far collects in NSTA
 * and NSEV; {@link #commit} then makes it the one that clients see.
 */
public final class Alarms {
  private Alarms() {}

  public static void raise(DbRecord record, AlarmStatus status, Severity severity, String message) {
    raise(record, status.code(), severity.code(), message);
  }

  public static void raiseInvalid(DbRecord record, AlarmStatus status) {
    raise(record, status, Severity.INVALID, "");
  }

  /** Raises the severity that a menu field holds, and says whether it is the worst so far. */
  @CanIgnoreReturnValue
  public static boolean raise(DbRecord record, AlarmStatus status, Field severity) {
    return raise(record, status.code(), record.getInt(severity), "");
  }

  @CanIgnoreReturnValue
  static boolean raise(DbRecord record, int status, int severity, String message) {
    if (severity <= record.getInt(NSEV)) {
      return false;
    }
    record.set(NSTA, status);
    record.set(NSEV, severity);
    record.set(NAMSG, message);
    return true;
  }

  /** Raises the UDF alarm if the value is undefined, and says whether it is. */
  @CanIgnoreReturnValue
  public static boolean raiseIfUndefined(DbRecord record) {
    return raiseIfUndefined(record, "");
  }

  public static boolean raiseIfUndefined(DbRecord record, String message) {
    if (record.is(UDF)) {
      raise(record, AlarmStatus.UDF.code(), record.getInt(UDFS), message);
    }
    return record.is(UDF);
  }

  /** Notes a broken link in the status alone, if there is no alarm so far. */
  public static void noteBrokenLink(DbRecord record) {
    if (!record.is(NSEV)) {
      record.set(NSTA, AlarmStatus.LINK.code());
    }
  }

  public static boolean isInvalidSoFar(DbRecord record) {
    return record.getInt(NSEV) >= Severity.INVALID.code();
  }

  /** Publishes the alarm raised so far; returns {@link EventMask#ALARM} if it changed, or 0. */
  public static int commit(DbRecord record) {
    int severity = Math.min(record.getInt(NSEV), Severity.INVALID.code());
    String message = record.getText(NAMSG);
    boolean newSeverity = severity != record.getInt(SEVR);
    int mask =
        (newSeverity || !message.equals(record.getText(AMSG)) ? EventMask.ALARM : 0)
            | (record.differ(NSTA, STAT) ? EventMask.VALUE : 0);
    record.copy(NSTA, STAT);
    record.setBits(SEVR, severity);
    forgetRaised(record);
    if (mask == 0) {
      return 0;
    }
    record.set(AMSG, message);
    if (newSeverity) {
      record.post(SEVR, EventMask.VALUE);
    }
    record.post(STAT, mask);
    record.post(AMSG, mask);
    if (!record.is(ACKT) || severity >= record.getInt(ACKS)) {
      record.set(ACKS, severity);
      record.post(ACKS, EventMask.VALUE);
    }
    return EventMask.ALARM;
  }

  static void showDisabled(DbRecord record) {
    if (record.getInt(STAT) == AlarmStatus.DISABLE.code()) {
      return;
    }
    record.copy(DISS, SEVR);
    record.set(STAT, AlarmStatus.DISABLE.code());
    forgetRaised(record);
    record.post(STAT, EventMask.VALUE);
    record.post(SEVR, EventMask.VALUE);
    record.post(record.type().value(), EventMask.VALUE | EventMask.ALARM);
  }

  static void acknowledge(DbRecord record, int severity) {
    if (severity >= record.getInt(ACKS)) {
      record.set(ACKS, 0);
      record.post(ACKS, EventMask.VALUE | EventMask.ALARM);
      record.post(null, EventMask.ALARM);
    }
  }

  static void acknowledgeTransients(DbRecord record, int required) {
    if (required == record.getInt(ACKT)) {
      return;
    }
    record.set(ACKT, required);
    record.post(ACKT, EventMask.VALUE | EventMask.ALARM);
    if (required == 0 && record.getInt(ACKS) > record.getInt(SEVR)) {
      record.copy(SEVR, ACKS);
      record.post(ACKS, EventMask.VALUE | EventMask.ALARM);
    }
    record.post(null, EventMask.ALARM);
  }

  private static void forgetRaised(DbRecord record) {
    record.setBits(NSTA, 0);
    record.setBits(NSEV, 0);
    if (!record.getText(NAMSG).isEmpty()) {
      record.set(NAMSG, "");
    }
  }
}
