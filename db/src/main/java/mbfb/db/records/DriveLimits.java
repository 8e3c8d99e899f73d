package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.PROPERTY;
import static mbfb.db.value.DataType.DOUBLE;

import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.value.Metadata;

/**
 * DRVH and DRVL: the range to which an output is clamped. They apply only if DRVH is above DRVL.
 */
final class DriveLimits {
  private final Field value;
  private final Field high;
  private final Field low;

  DriveLimits(Schema schema, Field value) {
    this.value = value;
    high = schema.number("DRVH", value.type(), PROCESSES, PROPERTY);
    low = schema.number("DRVL", value.type(), PROCESSES, PROPERTY);
  }

  boolean areSet(DbRecord record) {
    return isAbove(record, high, low);
  }

  void clamp(DbRecord record) {
    if (areSet(record) && isAbove(record, value, high)) {
      record.copy(high, value);
    } else if (areSet(record) && isAbove(record, low, value)) {
      record.copy(low, value);
    }
  }

  void show(DbRecord record, Metadata.Range range) {
    range.set(record.getDouble(low), record.getDouble(high));
  }

  private static boolean isAbove(DbRecord record, Field one, Field other) {
    return one.type() == DOUBLE
        ? record.getDouble(one) > record.getDouble(other)
        : record.getBits(one) > record.getBits(other);
  }
}
