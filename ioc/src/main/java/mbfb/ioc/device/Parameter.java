package mbfb.ioc.device;

import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.Value;
import mbfb.driver.RefusedException;
import org.jspecify.annotations.Nullable;

/**
 * What one link address stands for. Its functions can be called under the database lock, so they
 * must not block or take long: slow work belongs on a worker thread.
 *
 * @param reading what an input record shows
 * @param setting what an output record uses, or null if the parameter is read-only
 */
record Parameter(Supplier<DeviceResult> reading, @Nullable Setting setting) {
  /**
   * The writable side of a parameter.
   *
   * @param setpoint what an output record shows while it is not busy
   * @param check refuses a value before the record stores it
   * @param write starts the write, and returns a future that completes the put. It gets an array as
   *     the client sent it, not cast to the record's type, so it can check the elements later.
   */
  record Setting(Supplier<DeviceResult> setpoint, Check check, Write write) {}

  interface Check {
    void accept(Value value) throws RefusedException;
  }

  interface Write {
    CompletableFuture<?> start(Value value) throws RefusedException;
  }

  static Parameter readOnly(Supplier<DeviceResult> reading) {
    return new Parameter(reading, null);
  }
}
