package mbfb.db.records;

import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.ENUM;
import static mbfb.db.value.DataType.ULONG;
import static mbfb.db.value.DataType.USHORT;

import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.value.EventMask;

/** RVAL, MASK and the last posted values of the binary and multi-bit records. */
final class RawWord {
  final Field raw;
  final Field mask;
  private final Field value;
  private final Field lastRaw;
  private final Field lastPosted;

  RawWord(Schema schema, Field value, boolean isOutput, Field.Trait... rawTraits) {
    this.value = value;
    raw = schema.number("RVAL", ULONG, rawTraits);
    mask = schema.number("MASK", ULONG, READ_ONLY);
    lastRaw = schema.number("ORAW", ULONG, READ_ONLY);
    lastPosted = schema.number("MLST", value.type() == ENUM ? USHORT : value.type(), READ_ONLY);
    if (isOutput) {
      schema.number("RBV", ULONG, READ_ONLY);
      schema.number("ORBV", ULONG, READ_ONLY);
    }
  }

  /** Records the initial VAL and RVAL as the last values that were posted. */
  void initialize(DbRecord record) {
    record.copy(value, lastPosted);
    record.copy(raw, lastRaw);
  }

  /** Posts VAL and RVAL if they or the alarm changed. */
  void post(DbRecord record, int alarmMask) {
    record.post(value, alarmMask | (record.differ(value, lastPosted) ? EventMask.CHANGE : 0));
    record.copy(value, lastPosted);
    record.postIfChanged(raw, lastRaw, alarmMask | EventMask.CHANGE);
  }
}
