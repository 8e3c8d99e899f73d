package mbfb.db.records;

import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.value.Metadata;

/** Everything around a numeric VAL: its display fields, alarm limits and deadbands. */
final class Measurement {
  final Display display;
  final AlarmLimits limits;
  final Deadbands deadbands;

  Measurement(Schema schema, Field value, boolean filtersAlarms) {
    this(schema, value, filtersAlarms, new Display(schema, value.type()));
  }

  Measurement(Schema schema, Field value, boolean filtersAlarms, Display display) {
    this.display = display;
    this.limits = new AlarmLimits(schema, value, filtersAlarms ? new AlarmFilter(schema) : null);
    this.deadbands = new Deadbands(schema, value);
  }

  /** Takes the initial VAL as the last one alarmed and posted. */
  void initialize(DbRecord record) {
    limits.initialize(record);
    deadbands.initialize(record);
  }

  void describe(DbRecord record, Field field, Metadata metadata) {
    display.describe(record, field, metadata);
    limits.describe(record, field, metadata);
  }
}
