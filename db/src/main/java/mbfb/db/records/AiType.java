package mbfb.db.records;

import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.RANGED;
import static mbfb.db.core.Field.Trait.UNITLESS;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.INT64;

import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.core.Slot;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.ValueException;

/** ai: an analog input. */
final class AiType extends InputType {
  private final Field val = schema.number("VAL", DOUBLE, PROCESSES, RANGED);
  private final Field simulated = schema.number("SVAL", DOUBLE, RANGED);
  private final Field smoothing = schema.number("SMOO", DOUBLE, UNITLESS);
  private final AnalogFields analog = include(new AnalogFields(schema, val, true));
  private final Conversion conversion = new Conversion(schema, 1);

  /**
   * Whether the last soft read succeeded. Only then may SMOO blend the new value with the old VAL.
   */
  private final Slot<Boolean> hasHistory = schema.slot(Boolean.class);

  AiType(Map<String, DeviceSupport> devices) {
    super("ai", true, devices);
  }

  @Override
  protected void checkLoaded(DbRecord record, Field field) throws ValueException {
    conversion.checkLoaded(record, field);
  }

  @Override
  void initializeValue(DbRecord record) {
    Links.loadConstant(record, simulation.link, simulated);
    conversion.initialize(record);
    loadConstantInput(record, conversion.raw);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    if (raw) {
      return Transfer.rawIf(fetch(record, conversion.raw));
    }
    if (record.link(ioLink).isConstant()) {
      return Transfer.DONE;
    }
    Double number = Links.fetchDouble(record, ioLink);
    if (number != null) {
      takeTimeOfInput(record);
      smoothIn(record, number, Boolean.TRUE.equals(hasHistory.get(record)));
    }
    hasHistory.set(record, number != null);
    return Transfer.doneIf(number != null);
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    Transfer transfer = simulateNumber(record, simulated, raw ? conversion.raw : val);
    if (transfer == Transfer.RAW) {
      record.set(conversion.raw, INT64.fromDouble(Math.floor(record.getDouble(simulated))));
    }
    return transfer;
  }

  @Override
  void accept(DbRecord record, Transfer transfer) {
    if (transfer == Transfer.RAW) {
      smoothIn(record, conversion.toEngineering(record), !record.is(conversion.fresh));
    }
    if (transfer == Transfer.RAW || transfer == Transfer.DONE) {
      record.set(UDF, Double.isNaN(record.getDouble(val)));
    }
    record.set(conversion.fresh, false);
  }

  private void smoothIn(DbRecord record, double number, boolean withHistory) {
    double kept = record.getDouble(smoothing);
    double before = record.getDouble(val);
    record.set(
        val,
        withHistory && kept != 0 && Double.isFinite(before)
            ? number * (1 - kept) + before * kept
            : number);
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    int mask = analog.deadbands.post(record, alarmMask);
    if (mask != 0) {
      record.postIfChanged(conversion.raw, conversion.lastRaw, mask);
    }
  }

  @Override
  protected void afterPut(DbRecord record, Field field) throws ValueException {
    super.afterPut(record, field);
    conversion.afterPut(record, field);
  }
}
