package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.SHORT;

import java.util.Map;
import java.util.Objects;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Slot;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.EventMask;
import mbfb.db.value.ValueException;

/** waveform: an array input that, unlike aai, starts empty even if it holds just one element. */
final class WaveformType extends ArrayInType {
  private final Slot<Integer> lengthBeforeRead = schema.slot(Integer.class);

  WaveformType(Map<String, DeviceSupport> devices) {
    super("waveform", devices);
    schema.number("RARM", SHORT, PROCESSES);
    schema.number("BUSY", SHORT, READ_ONLY);
  }

  @Override
  protected void prepare(DbRecord record) throws ValueException {
    array.prepare(record, 0);
  }

  @Override
  void beforeRead(DbRecord record) {
    lengthBeforeRead.set(record, record.getInt(array.length));
  }

  /**
   * Posts a changed NORD a second time, because only now does the record have the new data's time
   * stamp.
   */
  @Override
  void accept(DbRecord record, Transfer transfer) {
    super.accept(record, transfer);
    if (!Objects.equals(lengthBeforeRead.get(record), record.getInt(array.length))) {
      record.post(array.length, EventMask.CHANGE);
    }
  }
}
