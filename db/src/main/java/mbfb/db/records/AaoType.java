package mbfb.db.records;

import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.value.DataType.ULONG;

import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.Value;

/** aao: an array output. */
final class AaoType extends OutputType {
  private final ArrayValue array = include(new ArrayValue(schema, "NELM", ULONG));
  private final ArrayPosting posting = new ArrayPosting(schema, array.value);

  AaoType(Map<String, DeviceSupport> devices) {
    super("aao", false, devices);
  }

  @Override
  void initializeValue(DbRecord record) {
    if (desired.isClosedLoop(record)) {
      array.loadConstant(record, desired.link);
    }
  }

  @Override
  Transfer computeValue(DbRecord record) {
    record.set(UDF, false);
    return Transfer.doneIf(!desired.isFetched(record) || array.fetch(record, desired.link));
  }

  /**
   * An aao has no IVOA field. It skips the write only if it reads its array from DOL, which may be
   * what failed.
   */
  @Override
  boolean writesWhenInvalid(DbRecord record) {
    return !desired.isFetched(record);
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    return sendUnchecked(record, Value.of(record.getElements(array.value)));
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    return Transfer.doneIf(Links.send(record, simulation.link, array.value));
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    postLength(record);
    posting.post(record, alarmMask);
  }
}
