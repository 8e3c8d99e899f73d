package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.value.DataType.LONG;

import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Menus;
import mbfb.db.core.Slot;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.ValueException;

/** longout: an integer output that can write on a condition. */
final class LongoutType extends IntegerOutType {
  private final OutputCondition condition = new OutputCondition(schema, value());
  private final Field writesToNewLink = schema.initially(1, schema.menu("OOCH", Menus.NO_YES));

  /**
   * Whether the record has been processed since OUT was last set. The first time, "On Change"
   * writes even an unchanged value.
   */
  private final Slot<Boolean> offered = schema.slot(Boolean.class);

  LongoutType(Map<String, DeviceSupport> devices) {
    super("longout", LONG, devices);
  }

  @Override
  void initializeValue(DbRecord record) {
    super.initializeValue(record);
    condition.remember(record);
  }

  @Override
  void followValue(DbRecord record) {
    if (record.is(PACT)) {
      condition.remember(record);
    }
  }

  @Override
  Transfer transferLive(DbRecord record) {
    double deadband = offered.get(record) == null ? -1 : 0;
    offered.set(record, true);
    return condition.advance(record, deadband) ? super.transferLive(record) : Transfer.DONE;
  }

  @Override
  protected void afterPut(DbRecord record, Field field) throws ValueException {
    super.afterPut(record, field);
    if (field == ioLink && record.getInt(writesToNewLink) == 1) {
      offered.set(record, null);
    }
  }
}
