package mbfb.db.records;

import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.RANGED;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.LONG;
import static mbfb.db.value.DataType.UCHAR;

import java.util.List;
import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.EventMask;
import mbfb.db.value.Metadata;
import mbfb.db.value.ValueException;

/** ao: an analog output. */
final class AoType extends OutputType {
  private final Field val = schema.number("VAL", DOUBLE, PROCESSES, RANGED);
  private final Field output = schema.number("OVAL", DOUBLE, RANGED);
  private final Field previous = schema.number("PVAL", DOUBLE, READ_ONLY, RANGED);
  private final Field rateLimit = schema.number("OROC", DOUBLE);
  private final Field incremental = schema.menu("OIF", List.of("Full", "Incremental"));
  private final Field outputMoved = schema.number("OMOD", UCHAR, READ_ONLY);
  private final Field substitute = schema.number("IVOV", DOUBLE, RANGED);
  private final InvalidOutput invalid = new InvalidOutput(schema, substitute);
  private final DriveLimits drive = new DriveLimits(schema, val);
  private final AnalogFields analog = include(new AnalogFields(schema, val, false));
  private final Conversion conversion = new Conversion(schema, 0);

  AoType(Map<String, DeviceSupport> devices) {
    super("ao", true, devices);
    schema.number("RBV", LONG, READ_ONLY);
    schema.number("ORBV", LONG, READ_ONLY);
  }

  @Override
  Field deviceValue() {
    return output;
  }

  @Override
  protected void checkLoaded(DbRecord record, Field field) throws ValueException {
    conversion.checkLoaded(record, field);
  }

  @Override
  void initializeValue(DbRecord record) {
    if (Links.loadConstant(record, desired.link, val)) {
      record.set(UDF, Double.isNaN(record.getDouble(val)));
    }
    conversion.initialize(record);
    analog.initialize(record);
    record.copy(val, output);
    record.copy(val, previous);
    record.copy(conversion.raw, conversion.lastRaw);
  }

  @Override
  Transfer computeValue(DbRecord record) {
    boolean fetched = !desired.isFetched(record) || fetchDesired(record);
    if (fetched) {
      limitAndConvert(record);
    }
    record.set(UDF, Double.isNaN(record.getDouble(val)));
    return Transfer.doneIf(fetched);
  }

  /** Reads DOL into VAL. While OMSL is closed_loop, any put to VAL is discarded first. */
  private boolean fetchDesired(DbRecord record) {
    record.copy(previous, val);
    Double number = Links.fetchDouble(record, desired.link);
    if (number != null) {
      record.set(val, record.getInt(incremental) == 1 ? number + record.getDouble(val) : number);
    }
    return number != null;
  }

  private void limitAndConvert(DbRecord record) {
    drive.clamp(record);
    double target = record.getDouble(val);
    double from = record.getDouble(output);
    double step = record.getDouble(rateLimit);
    if (step != 0 && Math.abs(target - from) > step) {
      target = target < from ? from - step : from + step;
    }
    moveOutput(record, target);
  }

  @Override
  void followValue(DbRecord record) {
    moveOutput(record, record.getDouble(val));
  }

  private void moveOutput(DbRecord record, double target) {
    record.copy(val, previous);
    record.set(outputMoved, record.getDouble(output) != target);
    record.set(output, target);
    conversion.toRaw(record, target);
  }

  @Override
  boolean writesWhenInvalid(DbRecord record) {
    return invalid.apply(record, val, this::limitAndConvert);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    return Transfer.doneIf(Links.send(record, ioLink, raw ? conversion.raw : output));
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return Transfer.doneIf(Links.send(record, simulation.link, raw ? conversion.raw : output));
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    int mask =
        analog.deadbands.post(record, alarmMask) | (record.is(outputMoved) ? EventMask.CHANGE : 0);
    if (mask != 0) {
      record.set(outputMoved, false);
      record.post(output, mask);
      record.postIfChanged(conversion.raw, conversion.lastRaw, mask | EventMask.CHANGE);
    }
    record.set(conversion.fresh, false);
  }

  @Override
  protected void afterPut(DbRecord record, Field field) throws ValueException {
    super.afterPut(record, field);
    conversion.afterPut(record, field);
  }

  @Override
  protected int precisionOf(DbRecord record, Field field, int fallback) {
    return super.precisionOf(record, field == output || field == previous ? val : field, fallback);
  }

  @Override
  protected void describe(DbRecord record, Field field, Metadata metadata) {
    super.describe(record, field, metadata);
    if (field == substitute) {
      Display.showTypeRange(field, metadata.control);
    } else if (field.is(RANGED)) {
      drive.show(record, metadata.control);
    }
  }
}
