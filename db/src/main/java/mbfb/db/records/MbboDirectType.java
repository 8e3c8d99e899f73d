package mbfb.db.records;

import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.LONG;
import static mbfb.db.value.DataType.ULONG;

import java.util.List;
import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.DataType;
import mbfb.db.value.EventMask;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/** mbboDirect: an output word whose bits can be put one by one. */
final class MbboDirectType extends MultiBitOutType {
  private final Field postedBits = schema.number("OBIT", LONG, READ_ONLY);
  private final BitFlags flags = new BitFlags(schema, val, PROCESSES, Field.Trait.LEVEL_ZERO);

  MbboDirectType(Map<String, DeviceSupport> devices) {
    super("mbboDirect", LONG, devices, PROCESSES, READ_ONLY);
  }

  @Override
  DataType desiredType() {
    return ULONG;
  }

  @Override
  void initializeValue(DbRecord record) {
    loadDesiredValue(record);
    bits.initialize(record, isRawSoft(record));
    if (!record.is(UDF)) {
      flags.followValue(record);
    } else if (flags.word(record) != 0) {
      record.set(val, flags.word(record));
      record.set(UDF, false);
    }
    word.initialize(record);
  }

  @Override
  void followValue(DbRecord record) {
    flags.followValue(record);
    bits.insert(record, record.getBits(val));
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    flags.followValue(record);
    word.post(record, alarmMask);
    flags.post(
        record,
        record.getInt(postedBits) ^ record.getInt(val),
        alarmMask == 0 ? 0 : alarmMask | EventMask.CHANGE);
    record.copy(val, postedBits);
  }

  @Override
  protected void beforePut(DbRecord record, Field field, Value newValue) throws ValueException {
    super.beforePut(record, field, newValue);
    if (flags.bitOf(field) >= 0 && desired.isClosedLoop(record)) {
      throw new ValueException("bits cannot be put while OMSL is closed_loop");
    }
  }

  @Override
  protected void afterPut(DbRecord record, Field field) throws ValueException {
    super.afterPut(record, field);
    int bit = flags.bitOf(field);
    if (bit >= 0) {
      for (Field target : List.of(val, postedBits)) {
        int others = record.getInt(target) & ~(1 << bit);
        record.set(target, record.is(field) ? others | (1 << bit) : others);
      }
      record.set(UDF, false);
      bits.insert(record, record.getBits(val));
    }
  }
}
