package mbfb.ioc.device;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import mbfb.db.device.Device;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.ValueException;
import mbfb.driver.RefusedException;

/**
 * Points that change together, and the records on them. Lock order: a board's, then a group's, then
 * the database's. So {@link #refresh} is never called under the database lock.
 */
final class PointGroup {
  /** Where the reasons for a group's failed puts are shown. */
  interface Errors {
    /** Called under the database lock. */
    void showRefusal(RefusedException refusal);

    /** The reason that is shown now, or "". */
    String current();

    /** Stops showing a reason, unless a newer one has taken its place. Not under any lock. */
    void dismiss(String reason);
  }

  interface NumberAction {
    void accept(double value) throws RefusedException;
  }

  private final Executor completer;
  private final Errors errors;
  private final Map<String, Point> points = new LinkedHashMap<>();
  private final Map<String, List<PointDevice>> devices = new LinkedHashMap<>();

  /** The completer is a thread on which to end puts, since that takes the group's lock. */
  PointGroup(Executor completer, Errors errors) {
    this.completer = completer;
    this.errors = errors;
  }

  void add(String name, Point point) {
    points.put(name, point);
    devices.put(name, new ArrayList<>());
  }

  /** Adds a number that the IOC holds itself. */
  void addLocal(String name, DoubleSupplier getter, NumberAction check, NumberAction setter) {
    Supplier<DeviceResult> reading = () -> Values.of(getter.getAsDouble());
    add(
        name,
        new Point(
            reading,
            new Point.Setting(
                reading,
                value -> check.accept(Values.number(name, value)),
                value -> {
                  setter.accept(Values.number(name, value));
                  return CompletableFuture.completedFuture(true);
                })));
  }

  /** Adds a command: a put of 1 starts it, and the record falls back to 0 when it is done. */
  void addCommand(
      String name,
      Supplier<DeviceResult> idle,
      Point.Check ready,
      Supplier<CompletableFuture<?>> command) {
    Point.Check check =
        value -> {
          if (RefusedException.checkWhole(name, Values.number(name, value), 0, 1) == 1) {
            ready.accept(value);
          }
        };
    add(
        name,
        new Point(
            idle,
            new Point.Setting(
                idle,
                check,
                value ->
                    Values.number(name, value) == 1
                        ? command.get()
                        : CompletableFuture.completedFuture(true))));
  }

  Set<String> names() {
    return points.keySet();
  }

  /** For loading only, before anything runs. */
  Device connect(DeviceRecord record, String name) throws ValueException {
    Point point = points.get(name);
    List<PointDevice> connected = devices.get(name);
    if (point == null || connected == null) {
      throw new IllegalArgumentException(name);
    }
    Point.Setting setting = point.setting();
    PointDevice device;
    if (!record.isOutput()) {
      device = new PointDevice(record, point.reading());
    } else if (setting != null) {
      device = new SettingDevice(record, setting, this);
    } else {
      throw new ValueException(name + " is read-only, so it needs an input record");
    }
    connected.add(device);
    return device;
  }

  /** Brings every record up to date. */
  synchronized void refresh() {
    devices.values().forEach(list -> list.forEach(PointDevice::refresh));
  }

  /** Shows a result in a point's records at once, ahead of the state that will explain it. */
  void anticipate(String name, DeviceResult result) {
    devices.getOrDefault(name, List.of()).forEach(device -> device.record().publish(result));
  }

  Errors errors() {
    return errors;
  }

  Executor completer() {
    return completer;
  }
}
