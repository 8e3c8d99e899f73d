package mbfb.db.records;

import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.value.DataType.STRING;

import java.util.Map;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.ValueException;

/** lso: a long string output. */
final class LsoType extends OutputType {
  private final LongTextValue text = include(new LongTextValue(schema));
  private final InvalidOutput invalid =
      new InvalidOutput(schema, schema.text("IVOV", STRING.size()));

  LsoType(Map<String, DeviceSupport> devices) {
    super("lso", false, devices);
  }

  @Override
  void initializeValue(DbRecord record) {
    text.loadConstant(record, desired.link);
  }

  @Override
  Transfer computeValue(DbRecord record) {
    if (desired.isClosedLoop(record) && text.fetch(record, desired.link)) {
      record.set(UDF, false);
    }
    return Transfer.DONE;
  }

  @Override
  void followValue(DbRecord record) {
    text.measure(record);
  }

  @Override
  boolean writesWhenInvalid(DbRecord record) {
    return invalid.apply(record, text.value, this::followValue);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    return Transfer.doneIf(text.send(record, ioLink));
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return Transfer.doneIf(text.send(record, simulation.link));
  }

  @Override
  void checkAlarms(DbRecord record) {
    Alarms.raiseIfUndefined(record);
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    text.post(record, alarmMask);
  }

  @Override
  protected void afterPut(DbRecord record, Field field) throws ValueException {
    super.afterPut(record, field);
    text.afterPut(record, field);
  }
}
