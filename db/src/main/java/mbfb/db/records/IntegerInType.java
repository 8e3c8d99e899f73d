package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.RANGED;

import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.DataType;

/** longin and int64in: an integer input. */
final class IntegerInType extends InputType {
  private final Field val;
  private final Field simulated;
  private final AnalogFields analog;

  IntegerInType(String name, DataType type, Map<String, DeviceSupport> devices) {
    super(name, false, devices);
    val = schema.number("VAL", type, PROCESSES, RANGED);
    simulated = schema.number("SVAL", type, RANGED);
    analog = include(new AnalogFields(schema, val, true));
  }

  @Override
  void initializeValue(DbRecord record) {
    Links.loadConstant(record, simulation.link, simulated);
    loadConstantInput(record);
    analog.initialize(record);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    return Transfer.doneIf(fetch(record, val));
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return simulateNumber(record, simulated, val);
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    analog.deadbands.post(record, alarmMask);
  }
}
