package mbfb.db.records;

import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.value.Metadata;

/** The fields that come with a numeric VAL: display fields, alarm limits and deadbands. */
final class AnalogFields {
  final Display display;
  final AlarmLimits limits;
  final Deadbands deadbands;

  AnalogFields(Schema schema, Field value, boolean filtersAlarms) {
    this(schema, value, filtersAlarms, new Display(schema, value.type()));
  }

  AnalogFields(Schema schema, Field value, boolean filtersAlarms, Display display) {
    this.display = display;
    this.limits = new AlarmLimits(schema, value, filtersAlarms ? new AlarmFilter(schema) : null);
    this.deadbands = new Deadbands(schema, value);
  }

  /** Records the initial VAL as the last value that was checked for alarms and posted. */
  void initialize(DbRecord record) {
    limits.initialize(record);
    deadbands.initialize(record);
  }

  void describe(DbRecord record, Field field, Metadata metadata) {
    display.describe(record, field, metadata);
    limits.describe(record, field, metadata);
  }
}
