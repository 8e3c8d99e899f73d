package mbfb.db.records;

import static mbfb.db.value.DataType.STRING;

import java.util.Map;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;

/** stringout: a string output of up to 39 bytes. */
final class StringoutType extends OutputType {
  private final TextValue text = new TextValue(schema);
  private final InvalidOutput invalid =
      new InvalidOutput(schema, schema.text("IVOV", STRING.size()));

  StringoutType(Map<String, DeviceSupport> devices) {
    super("stringout", false, devices);
  }

  @Override
  void initializeValue(DbRecord record) {
    loadDesiredValue(record);
    text.advance(record);
  }

  @Override
  Transfer computeValue(DbRecord record) {
    return Transfer.doneIf(fetchDesiredValue(record));
  }

  @Override
  boolean writesWhenInvalid(DbRecord record) {
    return invalid.apply(record, text.value, this::followValue);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    return Transfer.doneIf(Links.send(record, ioLink, text.value));
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return Transfer.doneIf(Links.send(record, simulation.link, text.value));
  }

  @Override
  void checkAlarms(DbRecord record) {
    Alarms.raiseIfUndefined(record);
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    text.post(record, alarmMask);
  }
}
