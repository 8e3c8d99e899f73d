package mbfb.db.core;

import static mbfb.db.core.DbCommon.ACKS;
import static mbfb.db.core.DbCommon.ACKT;
import static mbfb.db.core.DbCommon.SEVR;

import mbfb.db.value.EventMask;
import mbfb.db.value.ValueException;

/**
 * Acknowledges the alarms of a channel's record, whichever field the channel names. The methods
 * take the database lock, and may be called from any thread.
 */
public final class Acknowledgements {
  private Acknowledgements() {}

  /** Returns ACKS, the highest severity that nobody has acknowledged. */
  public static int unacknowledgedSeverity(Channel channel) {
    return read(channel.record, ACKS);
  }

  /** Returns ACKT, which says whether an alarm that has cleared still needs acknowledging. */
  public static int transients(Channel channel) {
    return read(channel.record, ACKT);
  }

  /**
   * Returns a read-only channel to the field that an acknowledgement changes: ACKT if {@code
   * transients} is true, and otherwise ACKS.
   */
  public static Channel field(Channel channel, boolean transients) {
    return new Channel(channel.record, transients ? ACKT : ACKS);
  }

  /** Acknowledges alarms up to {@code severity}. */
  public static void acknowledge(Channel channel, int severity) throws ValueException {
    DbRecord record = channel.record;
    record.engine.lock();
    try {
      channel.checkPutsEnabled();
      if (severity >= record.getInt(ACKS)) {
        record.set(ACKS, 0);
        record.post(ACKS, EventMask.VALUE | EventMask.ALARM);
        record.post(null, EventMask.ALARM);
      }
    } finally {
      record.engine.unlock();
    }
  }

  /** Sets ACKT. Clearing it also acknowledges the alarms that have cleared. */
  public static void setTransients(Channel channel, int required) throws ValueException {
    DbRecord record = channel.record;
    record.engine.lock();
    try {
      channel.checkPutsEnabled();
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
    } finally {
      record.engine.unlock();
    }
  }

  private static int read(DbRecord record, Field number) {
    record.engine.lock();
    try {
      return record.getInt(number);
    } finally {
      record.engine.unlock();
    }
  }
}
