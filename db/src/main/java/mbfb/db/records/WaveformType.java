package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.SHORT;

import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.ValueException;

/** waveform: an array input that, unlike aai, starts empty even if it holds just one element. */
final class WaveformType extends ArrayInType {

  WaveformType(Map<String, DeviceSupport> devices) {
    super("waveform", devices);
    schema.number("RARM", SHORT, PROCESSES);
    schema.number("BUSY", SHORT, READ_ONLY);
  }

  @Override
  protected void prepare(DbRecord record) throws ValueException {
    array.prepare(record, 0);
  }
}
