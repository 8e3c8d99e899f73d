package mbfb.db.records;

import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.DOUBLE;

import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.core.Slot;

/** AFTC: a low-pass filter on the alarm level, so that a brief excursion raises no alarm. */
final class AlarmFilter {
  /**
   * The alarm changes once the filter has moved this far towards a new level, which takes one time
   * constant.
   */
  private static final double SWITCH_POINT = 0.6321;

  private final Field timeConstant;

  /**
   * AFVL, the filtered alarm level. Its sign says which way it is rounded, and it is 0 before the
   * filter has started.
   */
  private final Field state;

  private final Slot<Long> lastTime;

  AlarmFilter(Schema schema) {
    timeConstant = schema.number("AFTC", DOUBLE);
    state = schema.number("AFVL", DOUBLE, READ_ONLY);
    lastTime = schema.slot(Long.class);
  }

  void reset(DbRecord record) {
    record.set(state, 0.0);
  }

  int apply(DbRecord record, int level) {
    double seconds = record.getDouble(timeConstant);
    if (!(seconds > 0)) {
      reset(record);
      return level;
    }
    Long before = lastTime.get(record);
    lastTime.set(record, record.time());
    double filtered = record.getDouble(state);
    if (filtered == 0 || before == null) {
      record.set(state, level);
      return level;
    }
    double kept = seconds / (seconds + (double) (record.time() - before) / 1e9);
    filtered = kept * filtered + (1 - kept) * Math.signum(filtered) * level;
    if (filtered - Math.floor(filtered) > SWITCH_POINT) {
      filtered = -filtered;
    }
    record.set(state, filtered);
    return Math.abs((int) Math.floor(filtered));
  }
}
