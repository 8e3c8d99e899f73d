package mbfb.db.core;

import static mbfb.db.core.DbCommon.ACKS;
import static mbfb.db.core.DbCommon.ACKT;
import static mbfb.db.core.DbCommon.AMSG;
import static mbfb.db.core.DbCommon.DISS;
import static mbfb.db.core.DbCommon.NAMSG;
import static mbfb.db.core.DbCommon.NSEV;
import static mbfb.db.core.DbCommon.NSTA;
import static mbfb.db.core.DbCommon.SEVR;
import static mbfb.db.core.DbCommon.STAT;
import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.DbCommon.UDFS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.EventMask;
import mbfb.db.value.Severity;

/**
 * Raises and publishes a record's alarms. While the record is processed, NSTA and NSEV hold the
 * worst alarm raised so far. {@link #commit} then moves it to STAT and SEVR, which clients see.
 */
public final class Alarms {
  private Alarms() {}

  public static void raise(DbRecord record, AlarmStatus status, Severity severity, String message) {
    raise(record, status.code(), severity.code(), message);
  }

  public static void raiseInvalid(DbRecord record, AlarmStatus status) {
    raise(record, status, Severity.INVALID, "");
  }

  /**
   * Raises an alarm whose severity is held in a menu field, such as HHSV. Returns whether it is
   * worse than any raised so far.
   */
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

  /**
   * Raises the UDF alarm if the record's value is undefined, and returns whether it is undefined.
   */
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

  /**
   * Sets the status to LINK without raising the severity, unless an alarm has already been raised.
   */
  public static void noteBrokenLink(DbRecord record) {
    if (!record.is(NSEV)) {
      record.set(NSTA, AlarmStatus.LINK.code());
    }
  }

  public static boolean isInvalidSoFar(DbRecord record) {
    return record.getInt(NSEV) >= Severity.INVALID.code();
  }

  /**
   * Publishes the alarm raised so far, as Base's {@code recGblResetAlarms} does. Returns {@link
   * EventMask#ALARM} if the alarm changed, and otherwise 0.
   */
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

  private static void forgetRaised(DbRecord record) {
    record.setBits(NSTA, 0);
    record.setBits(NSEV, 0);
    if (!record.getText(NAMSG).isEmpty()) {
      record.set(NAMSG, "");
    }
  }
}
