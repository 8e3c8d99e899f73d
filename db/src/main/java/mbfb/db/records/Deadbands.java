package mbfb.db.records;

import static mbfb.db.core.Field.Trait.RANGED;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.DOUBLE;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.value.EventMask;

/** MDEL and ADEL: how far VAL must move before it is posted to monitors and to archivers. */
final class Deadbands {
  private final Field value;
  private final Field monitorBand;
  private final Field archiveBand;
  private final Field lastMonitored;
  private final Field lastArchived;

  Deadbands(Schema schema, Field value) {
    this.value = value;
    monitorBand = schema.number("MDEL", value.type());
    archiveBand = schema.number("ADEL", value.type());
    lastMonitored = schema.number("MLST", value.type(), READ_ONLY, RANGED);
    lastArchived = schema.number("ALST", value.type(), READ_ONLY, RANGED);
  }

  void initialize(DbRecord record) {
    record.copy(value, lastMonitored);
    record.copy(value, lastArchived);
  }

  double monitorBand(DbRecord record) {
    return record.getDouble(monitorBand);
  }

  /**
   * Posts VAL if the alarm changed or a deadband was exceeded, and returns the event mask that it
   * used.
   */
  @CanIgnoreReturnValue
  int post(DbRecord record, int alarmMask) {
    int mask =
        alarmMask
            | (advance(record, lastMonitored, monitorBand) ? EventMask.VALUE : 0)
            | (advance(record, lastArchived, archiveBand) ? EventMask.LOG : 0);
    record.post(value, mask);
    return mask;
  }

  private boolean advance(DbRecord record, Field last, Field band) {
    boolean passed;
    if (value.type() == DOUBLE) {
      passed =
          EventMask.passesDeadband(
              record.getDouble(last), record.getDouble(value), record.getDouble(band));
    } else {
      long before = record.getBits(last);
      long now = record.getBits(value);
      long distance = Math.max(before, now) - Math.min(before, now);
      passed = record.getBits(band) < 0 || Long.compareUnsigned(distance, record.getBits(band)) > 0;
    }
    if (passed) {
      record.copy(value, last);
    }
    return passed;
  }
}
