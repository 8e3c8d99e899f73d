package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.value.DataType.ENUM;
import static mbfb.db.value.DataType.ULONG;

import java.util.Map;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;

/** bi: a binary input. */
final class BiType extends InputType {
  private final Field val = schema.number("VAL", ENUM, PROCESSES);
  private final Field simulated = schema.number("SVAL", ULONG);
  private final States states = include(States.two(schema, val));
  private final RawWord word = new RawWord(schema, val, false, PROCESSES);

  BiType(Map<String, DeviceSupport> devices) {
    super("bi", true, devices);
  }

  @Override
  void initializeValue(DbRecord record) {
    Links.loadConstant(record, simulation.link, simulated);
    loadConstantInput(record, word.raw);
    states.initialize(record);
    word.initialize(record);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    if (!fetch(record, raw ? word.raw : val)) {
      return Transfer.FAILED;
    }
    if (raw && record.is(word.mask)) {
      record.set(word.raw, record.getBits(word.raw) & record.getBits(word.mask));
    }
    return raw ? Transfer.RAW : Transfer.DONE;
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return simulateNumber(record, simulated, raw ? word.raw : val);
  }

  @Override
  void convertRaw(DbRecord record) {
    record.set(val, record.is(word.raw));
  }

  @Override
  void checkAlarms(DbRecord record) {
    if (!Alarms.raiseIfUndefined(record) && record.getInt(val) <= 1) {
      states.checkAlarms(record);
    }
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    word.post(record, alarmMask);
  }
}
