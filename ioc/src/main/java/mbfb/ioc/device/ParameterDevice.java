package mbfb.ioc.device;

import java.util.List;
import java.util.function.Supplier;
import mbfb.db.device.Device;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Makes one record follow a parameter. The record is processed only when what it shows would
 * change. If reading the parameter throws, that is logged and the record is INVALID until a reading
 * works.
 */
class ParameterDevice implements Device {
  private static final Logger LOG = LogManager.getLogger(ParameterDevice.class);

  private final DeviceRecord record;
  private final Supplier<DeviceResult> reading;
  private volatile boolean readingFails;

  /** What the record shows, or null if that is not known. Guarded by the group's lock. */
  private @Nullable DeviceResult shown;

  ParameterDevice(DeviceRecord record, Supplier<DeviceResult> reading) {
    this.record = record;
    this.reading = reading;
  }

  @Override
  public @Nullable DeviceResult process(Value value) {
    return read();
  }

  /** Refuses every put, because the value would stay in the record and pass for a reading. */
  @Override
  public void checkPut(Value requested) throws ValueException {
    throw new ValueException("this PV is read-only");
  }

  DeviceResult read() {
    try {
      DeviceResult result = reading.get();
      readingFails = false;
      return result;
    } catch (RuntimeException | Error fault) {
      if (!readingFails) {
        readingFails = true;
        LOG.error("The value of {} cannot be computed", record.name(), fault);
      }
      return Values.unknown(AlarmStatus.SOFT, "fault in the IOC; see its log");
    }
  }

  final DeviceRecord record() {
    return record;
  }

  /** Adds the step that publishes the present reading, unless the record already shows that. */
  final void prepareRefresh(List<Runnable> steps) {
    DeviceResult now = read();
    if (shown == null || !Values.same(shown, now)) {
      steps.add(() -> shown = record.publish(now) ? now : null);
    }
  }

  final void noteShown(@Nullable DeviceResult result) {
    shown = result;
  }
}
