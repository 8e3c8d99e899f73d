package mbfb.db.records;

import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/** lsi: a long string input. */
final class LsiType extends InputType {
  private final LongTextValue text = include(new LongTextValue(schema));

  LsiType(Map<String, DeviceSupport> devices) {
    super("lsi", false, devices);
  }

  @Override
  void initializeValue(DbRecord record) {
    text.loadConstant(record, ioLink);
  }

  /** As in Base, a soft read leaves UDF as it is. */
  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    if (!text.fetch(record, ioLink)) {
      return Transfer.FAILED;
    }
    takeTimeOfInput(record);
    return Transfer.NOTHING;
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return Transfer.doneIf(text.fetch(record, simulation.link));
  }

  @Override
  void takeFromDevice(DbRecord record, Value reported) throws ValueException {
    super.takeFromDevice(record, reported);
    text.measure(record);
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
