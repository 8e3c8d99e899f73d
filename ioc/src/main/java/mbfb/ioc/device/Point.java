package mbfb.ioc.device;

import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.Value;
import mbfb.driver.RefusedException;
import org.jspecify.annotations.Nullable;

/**
 * What one link address stands for. Nothing here may block, since it runs under the database lock.
 *
 * @param reading what an input record shows
 * @param setting for an output record; null if the point is read-only
 */
record Point(Supplier<DeviceResult> reading, @Nullable Setting setting) {
  /**
   * The writable side of a point.
   *
   * @param setpoint what an output record shows while it is not busy
   * @param check refuses a value before the record stores it
   * @param write starts to write a value that has passed the check
   */
  record Setting(Supplier<DeviceResult> setpoint, Check check, Write write) {}

  interface Check {
    void accept(Value value) throws RefusedException;
  }

  interface Write {
    CompletableFuture<?> start(Value value) throws RefusedException;
  }

  static Point readOnly(Supplier<DeviceResult> reading) {
    return new Point(reading, null);
  }
}
