package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.RANGED;

import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.DataType;
import mbfb.db.value.Metadata;
import mbfb.db.value.Value;

/** int64out: an integer output. The longout record extends it. */
class IntegerOutType extends OutputType {
  private final Field val;
  private final InvalidOutput invalid;
  private final DriveLimits drive;
  private final AnalogFields analog;

  IntegerOutType(String name, DataType type, Map<String, DeviceSupport> devices) {
    super(name, false, devices);
    val = schema.number("VAL", type, PROCESSES, RANGED);
    invalid = new InvalidOutput(schema, schema.number("IVOV", type));
    drive = new DriveLimits(schema, val);
    analog = include(new AnalogFields(schema, val, false));
  }

  @Override
  void initializeValue(DbRecord record) {
    loadDesiredValue(record);
    analog.initialize(record);
  }

  @Override
  Transfer computeValue(DbRecord record) {
    if (!fetchDesiredValue(record)) {
      return Transfer.FAILED;
    }
    drive.clamp(record);
    return Transfer.DONE;
  }

  @Override
  boolean writesWhenInvalid(DbRecord record) {
    return invalid.apply(record, val, this::followValue);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    return sendUnchecked(record, new Value().set(val.type(), record.getBits(val)));
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return Transfer.doneIf(Links.send(record, simulation.link, val));
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    analog.deadbands.post(record, alarmMask);
  }

  @Override
  protected void describe(DbRecord record, Field field, Metadata metadata) {
    super.describe(record, field, metadata);
    if (field.is(RANGED) && drive.areSet(record)) {
      drive.show(record, metadata.control);
    }
  }
}
