package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.value.DataType.STRING;

import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;

/** stringin: a string input of up to 39 bytes. */
final class StringinType extends InputType {
  private final TextValue text = new TextValue(schema);
  private final Field simulated = schema.text("SVAL", STRING.size(), PROCESSES);

  StringinType(Map<String, DeviceSupport> devices) {
    super("stringin", false, devices);
  }

  @Override
  void initializeValue(DbRecord record) {
    Links.loadConstant(record, simulation.link, simulated);
    loadConstantInput(record);
    text.advance(record);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    return record.link(ioLink).isConstant()
        ? Transfer.NOTHING
        : Transfer.doneIf(fetch(record, text.value));
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return simulateText(record, simulated);
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    text.post(record, alarmMask);
  }
}
