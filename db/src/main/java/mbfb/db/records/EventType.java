package mbfb.db.records;

import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.value.DataType;
import mbfb.db.value.EventMask;

/** event: posts the event that VAL names, for the records whose SCAN is Event. */
final class EventType extends InputType {
  private final Field val = schema.text("VAL", DataType.STRING.size());
  private final Field simulated = schema.text("SVAL", DataType.STRING.size());

  EventType() {
    super("event", false, Map.of());
  }

  @Override
  void initializeValue(DbRecord record) {
    Links.loadConstant(record, simulation.link, simulated);
    loadConstantInput(record);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    return record.link(ioLink).isConstant()
        ? Transfer.NOTHING
        : Transfer.doneIf(fetch(record, val));
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return simulateText(record, simulated);
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    record.engine().scanner().postEvent(record.getText(val));
    record.post(val, alarmMask | EventMask.VALUE);
  }
}
