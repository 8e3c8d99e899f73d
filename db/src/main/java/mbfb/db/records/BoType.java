package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.ENUM;
import static mbfb.db.value.DataType.USHORT;

import java.util.Map;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Engine;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.core.Slot;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.Metadata;

/** bo: a binary output. If HIGH is set, it returns to 0 after that many seconds. */
final class BoType extends OutputType {
  private final Field val = schema.number("VAL", ENUM, PROCESSES);
  private final Field holdSeconds = schema.number("HIGH", DOUBLE);
  private final InvalidOutput invalid = new InvalidOutput(schema, schema.number("IVOV", USHORT));
  private final States states = include(States.two(schema, val));
  private final RawWord word = new RawWord(schema, val, true, PROCESSES);
  private final Slot<Engine.Delay> release = schema.slot(Engine.Delay.class);

  BoType(Map<String, DeviceSupport> devices) {
    super("bo", true, devices);
  }

  @Override
  void initializeValue(DbRecord record) {
    if (Links.loadConstant(record, desired.link, val)) {
      record.set(val, record.is(val));
      record.set(UDF, false);
    }
    followValue(record);
    states.initialize(record);
    word.initialize(record);
  }

  @Override
  Transfer computeValue(DbRecord record) {
    boolean fetched = fetchDesiredValue(record);
    followValue(record);
    return Transfer.doneIf(fetched);
  }

  @Override
  void followValue(DbRecord record) {
    record.copy(record.is(word.mask) && record.is(val) ? word.mask : val, word.raw);
  }

  @Override
  boolean writesWhenInvalid(DbRecord record) {
    return invalid.apply(record, val, this::followValue);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    return Transfer.doneIf(Links.send(record, ioLink, raw ? word.raw : val));
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return Transfer.doneIf(Links.send(record, simulation.link, raw ? word.raw : val));
  }

  @Override
  void afterWrite(DbRecord record) {
    if (record.getInt(val) == 1 && record.getDouble(holdSeconds) > 0) {
      Engine.Delay earlier = release.get(record);
      if (earlier != null) {
        earlier.cancel();
      }
      release.set(
          record, record.engine().after(record.getDouble(holdSeconds), () -> returnToZero(record)));
    }
  }

  private void returnToZero(DbRecord record) {
    if (record.is(PACT)) {
      afterWrite(record);
    } else {
      record.set(val, 0);
      record.process();
    }
  }

  @Override
  void checkAlarms(DbRecord record) {
    Alarms.raiseIfUndefined(record);
    states.checkAlarms(record);
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    word.post(record, alarmMask);
  }

  @Override
  protected int precisionOf(DbRecord record, Field field, int fallback) {
    return field == holdSeconds ? Display.DELAY_PRECISION : fallback;
  }

  @Override
  protected void describe(DbRecord record, Field field, Metadata metadata) {
    Display.showTypeRange(field, metadata.control);
    if (field == holdSeconds) {
      Display.describeDelay(metadata);
    }
  }
}
