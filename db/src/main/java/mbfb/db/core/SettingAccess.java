package mbfb.db.core;

import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * Reads and restores a channel's field as a saved setting. The methods take the database lock, and
 * may be called from any thread.
 */
public final class SettingAccess {
  private SettingAccess() {}

  /** Returns whether the channel is the VAL field of a record that has device support. */
  public static boolean belongsToDevice(Channel channel) {
    return channel.isValueField() && channel.record.type().hasDevice(channel.record);
  }

  /**
   * Returns the value to save, or null if there is none worth saving. That is so for a VAL that has
   * never been set, and for a device's VAL that is INVALID or still being written.
   */
  public static @Nullable Value read(Channel channel) {
    DbRecord record = channel.record;
    record.engine.lock();
    try {
      boolean unsettled =
          belongsToDevice(channel)
              && (record.is(DbCommon.PACT)
                  || record.hasUnprocessedPut()
                  || record.getInt(DbCommon.SEVR) >= Severity.INVALID.code());
      boolean unset = channel.isValueField() && record.is(DbCommon.UDF) && record.time() == 0;
      return unsettled || unset ? null : FieldAccess.read(record, channel.field, new Value());
    } finally {
      record.engine.unlock();
    }
  }

  /**
   * Stores a saved value as if the database file had given it. Call this before the database
   * starts.
   */
  public static void restore(Channel channel, Value value) throws ValueException {
    if (value.length() > channel.capacity()) {
      throw new ValueException("the field holds only " + channel.capacity() + " elements");
    }
    DbRecord record = channel.record;
    record.engine.lock();
    try {
      channel.store(value, value);
      if (channel.isValueField()) {
        record.type().valueRestored(record);
        record.set(DbCommon.SEVR, 0);
      }
    } finally {
      record.engine.unlock();
    }
  }
}
