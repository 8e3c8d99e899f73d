package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.ENUM;
import static mbfb.db.value.DataType.SHORT;
import static mbfb.db.value.DataType.USHORT;

import java.util.Map;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.ValueException;

/** mbbo: an output with up to sixteen states, or a plain number while it has none. */
final class MbboType extends MultiBitOutType {
  private final Field defined = schema.number("SDEF", SHORT, READ_ONLY);
  private final States states = include(States.sixteen(schema, val));

  MbboType(Map<String, DeviceSupport> devices) {
    super("mbbo", ENUM, devices, PROCESSES);
  }

  @Override
  protected void prepare(DbRecord record) {
    record.set(defined, states.areDefined(record));
  }

  @Override
  void initializeValue(DbRecord record) {
    loadDesiredValue(record);
    bits.initialize(record, isRawSoft(record));
    followValue(record);
    states.initialize(record);
    word.initialize(record);
  }

  @Override
  void followValue(DbRecord record) {
    long code = record.is(defined) ? states.code(record) : record.getBits(val);
    if (code < 0) {
      Alarms.raiseInvalid(record, AlarmStatus.SOFT);
    } else {
      bits.insert(record, code);
    }
  }

  @Override
  void checkAlarms(DbRecord record) {
    states.checkAlarms(record);
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    word.post(record, alarmMask);
  }

  @Override
  protected void afterPut(DbRecord record, Field field) throws ValueException {
    super.afterPut(record, field);
    states.afterPut(record, field, defined);
  }

  @Override
  public DataType typeOf(DbRecord record, Field field) {
    return field == val && !record.is(defined) ? USHORT : field.type();
  }
}
