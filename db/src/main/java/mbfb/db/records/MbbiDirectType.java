package mbfb.db.records;

import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.value.DataType.LONG;
import static mbfb.db.value.DataType.SHORT;
import static mbfb.db.value.DataType.ULONG;

import java.util.Map;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;

/** mbbiDirect: an input word whose bits are also fields. */
final class MbbiDirectType extends InputType {
  private final Field val = schema.number("VAL", LONG, PROCESSES);
  private final Field simulated = schema.number("SVAL", LONG);
  private final RawWord word = new RawWord(schema, val, false, PROCESSES);
  private final BitField bits = new BitField(schema, word, SHORT);
  private final BitFlags flags = new BitFlags(schema, val, PROCESSES);

  MbbiDirectType(Map<String, DeviceSupport> devices) {
    super("mbbiDirect", true, devices);
  }

  @Override
  void initializeValue(DbRecord record) {
    Links.loadConstant(record, simulation.link, simulated, ULONG);
    bits.initialize(record, isRawSoft(record));
    if (Links.loadConstant(record, ioLink, isRawSoft(record) ? word.raw : val, ULONG)
        && !isRawSoft(record)) {
      record.set(UDF, false);
    }
    flags.followValue(record);
    word.initialize(record);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    boolean fetched = Links.fetch(record, ioLink, raw ? word.raw : val, ULONG);
    if (fetched) {
      takeTimeOfInput(record);
    }
    return raw ? bits.maskIf(fetched, record) : Transfer.doneIf(fetched);
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return simulateNumber(record, simulated, raw ? word.raw : val);
  }

  @Override
  void convertRaw(DbRecord record) {
    record.set(val, bits.extract(record));
  }

  @Override
  void checkAlarms(DbRecord record) {
    Alarms.raiseIfUndefined(record);
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    int changed = flags.word(record) ^ record.getInt(val);
    flags.followValue(record);
    flags.post(record, changed, alarmMask);
    word.post(record, alarmMask);
  }
}
