package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.ENUM;
import static mbfb.db.value.DataType.SHORT;
import static mbfb.db.value.DataType.ULONG;
import static mbfb.db.value.DataType.USHORT;

import java.util.Map;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.ValueException;

/** mbbi: an input with up to sixteen states. */
final class MbbiType extends InputType {
  private final Field val = schema.number("VAL", ENUM, PROCESSES);
  private final Field simulated = schema.number("SVAL", ULONG);
  private final Field defined = schema.number("SDEF", SHORT, READ_ONLY);
  private final States states = include(States.sixteen(schema, val));
  private final RawWord word = new RawWord(schema, val, false, PROCESSES);
  private final BitField bits = new BitField(schema, word, USHORT);

  MbbiType(Map<String, DeviceSupport> devices) {
    super("mbbi", true, devices);
    // Base 7 declares an alarm filter here but never keeps its state, so it has no effect.
    schema.number("AFTC", DOUBLE);
    schema.number("AFVL", DOUBLE, READ_ONLY);
  }

  @Override
  void initializeValue(DbRecord record) {
    Links.loadConstant(record, simulation.link, simulated);
    bits.initialize(record, isRawSoft(record));
    loadConstantInput(record, word.raw);
    record.set(defined, states.areDefined(record));
    states.initialize(record);
    word.initialize(record);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    return raw ? bits.maskIf(fetch(record, word.raw), record) : Transfer.doneIf(fetch(record, val));
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return simulateNumber(record, simulated, raw ? word.raw : val);
  }

  @Override
  void convertRaw(DbRecord record) {
    long code = bits.extract(record);
    record.set(val, record.is(defined) ? states.withCode(record, code) : code);
  }

  @Override
  void checkAlarms(DbRecord record) {
    if (!Alarms.raiseIfUndefined(record)) {
      states.checkAlarms(record);
    }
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
}
