package mbfb.db.records;

import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.value.DataType.ULONG;

import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.ValueException;

/** aai: an array input. The waveform record extends it. */
class ArrayInType extends InputType {
  final ArrayValue array = include(new ArrayValue(schema, "NELM", ULONG));
  private final ArrayPosting posting = new ArrayPosting(schema, array.value);

  ArrayInType(String name, Map<String, DeviceSupport> devices) {
    super(name, false, devices);
  }

  @Override
  protected void prepare(DbRecord record) throws ValueException {
    array.prepare(record, record.getBits(array.capacity) <= 1 ? 1 : 0);
  }

  @Override
  void initializeValue(DbRecord record) {
    array.loadConstant(record, ioLink);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    boolean fetched = array.fetch(record, ioLink);
    if (fetched) {
      takeTimeOfInput(record);
    }
    return Transfer.doneIf(fetched);
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return Transfer.doneIf(array.fetch(record, simulation.link));
  }

  @Override
  void accept(DbRecord record, Transfer transfer) {
    record.set(UDF, false);
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    postLength(record);
    posting.post(record, alarmMask);
  }
}
