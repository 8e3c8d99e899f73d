package mbfb.ioc.device;

import java.util.function.Supplier;
import mbfb.db.device.Device;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** A record that follows a point, and is processed only when what it shows would change. */
class PointDevice implements Device {
  private final DeviceRecord record;
  private final Supplier<DeviceResult> reading;

  /** Guarded by the group's lock. */
  private @Nullable DeviceResult shown;

  PointDevice(DeviceRecord record, Supplier<DeviceResult> reading) {
    this.record = record;
    this.reading = reading;
  }

  @Override
  public @Nullable DeviceResult process(Value value) {
    return read();
  }

  /** A put would stay in the record, as if the board had said so. */
  @Override
  public void checkPut(Value requested) throws ValueException {
    throw new ValueException("this PV is read-only");
  }

  DeviceResult read() {
    return reading.get();
  }

  final DeviceRecord record() {
    return record;
  }

  final void refresh() {
    DeviceResult now = read();
    if (shown == null || !Values.same(shown, now)) {
      shown = record.publish(now) ? now : null;
    }
  }

  final void noteShown(DeviceResult result) {
    shown = result;
  }
}
