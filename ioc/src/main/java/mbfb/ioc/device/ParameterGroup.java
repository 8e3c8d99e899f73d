package mbfb.ioc.device;

import static java.util.Objects.requireNonNull;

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
import org.jspecify.annotations.Nullable;

/**
 * Parameters that change together, and the records that are connected to them.
 *
 * <p>Add the parameters and connect the records while loading, on one thread. After that, call
 * {@link #refresh} from any thread whenever a parameter may have changed. Locks are taken in the
 * order board, group, database, so never call {@code refresh} under the database lock.
 */
final class ParameterGroup {
  /** Where the reasons for a group's failed puts are shown. */
  interface ErrorDisplay {
    /** Shows nothing, so only the client that made a put learns why it failed. */
    ErrorDisplay NONE =
        new ErrorDisplay() {
          @Override
          public void showRefusal(RefusedException refusal) {}

          @Override
          public String current() {
            return "";
          }

          @Override
          public void dismiss(String reason) {}
        };

    /** Shows why a put was refused. It must not wait, as it can run under the database lock. */
    void showRefusal(RefusedException refusal);

    /** The reason that is shown now, or "". */
    String current();

    /** Stops showing a reason, unless a newer one has replaced it. Call it with no lock held. */
    void dismiss(String reason);
  }

  interface NumberAction {
    void accept(double value) throws RefusedException;
  }

  private final Executor completer;
  private final ErrorDisplay errors;
  private final Map<String, Parameter> parameters = new LinkedHashMap<>();
  private final Map<String, List<ParameterDevice>> devices = new LinkedHashMap<>();
  private final List<String> results = new ArrayList<>();
  private final List<String> commands = new ArrayList<>();
  private @Nullable DeviceRecord anyRecord;

  /** Puts are completed on {@code completer}, because that takes the group's lock. */
  ParameterGroup(Executor completer, ErrorDisplay errors) {
    this.completer = completer;
    this.errors = errors;
  }

  void add(String name, Parameter parameter) {
    parameters.put(name, parameter);
    devices.put(name, new ArrayList<>());
  }

  /** Adds a parameter that shows a part of a measurement's result. */
  void addResult(String name, Parameter parameter) {
    add(name, parameter);
    results.add(name);
  }

  /** Reads the results, under the names of their PVs without the prefix. */
  Map<String, DeviceResult> results(String unit) {
    Map<String, DeviceResult> values = new LinkedHashMap<>();
    results.forEach(
        name ->
            values.put(unit + ":" + name, requireNonNull(parameters.get(name)).reading().get()));
    return values;
  }

  /** Reads the setpoints of all that is writable and not a command, named like the results. */
  Map<String, DeviceResult> settings(String unit) {
    Map<String, DeviceResult> values = new LinkedHashMap<>();
    parameters.forEach(
        (name, parameter) -> {
          Parameter.Setting setting = parameter.setting();
          if (setting != null && !commands.contains(name)) {
            values.put(unit + ":" + name, setting.setpoint().get());
          }
        });
    return values;
  }

  /** Adds a writable number that is held in the IOC and not in a board. */
  void addSoftSetting(String name, DoubleSupplier getter, NumberAction check, NumberAction setter) {
    Supplier<DeviceResult> reading = () -> Values.of(getter.getAsDouble());
    add(
        name,
        new Parameter(
            reading,
            new Parameter.Setting(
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
      Parameter.Check ready,
      Supplier<CompletableFuture<?>> command) {
    commands.add(name);
    Parameter.Check check =
        value -> {
          if (RefusedException.checkWhole(name, Values.number(name, value), 0, 1) == 1) {
            ready.accept(value);
          }
        };
    add(
        name,
        new Parameter(
            idle,
            new Parameter.Setting(
                idle,
                check,
                value ->
                    Values.number(name, value) == 1
                        ? command.get()
                        : CompletableFuture.completedFuture(true))));
  }

  /** Makes a group for results that no record shows. */
  static ParameterGroup offline() {
    return new ParameterGroup(Runnable::run, ErrorDisplay.NONE);
  }

  Set<String> names() {
    return parameters.keySet();
  }

  /** Makes the device for a record. Call it only while the database is being built. */
  Device connect(DeviceRecord record, String name) throws ValueException {
    Parameter parameter = parameters.get(name);
    List<ParameterDevice> connected = devices.get(name);
    if (parameter == null || connected == null) {
      throw new IllegalArgumentException(name);
    }
    Parameter.Setting setting = parameter.setting();
    ParameterDevice device;
    if (!record.isOutput()) {
      device = new ParameterDevice(record, parameter.reading());
    } else if (setting != null) {
      device = new SettingDevice(record, setting, this);
    } else {
      throw new ValueException(name + " is read-only, so it needs an input record");
    }
    connected.add(device);
    anyRecord = record;
    return device;
  }

  /** Brings every record up to date, all at one instant. */
  synchronized void refresh() {
    List<Runnable> steps = new ArrayList<>();
    devices.values().forEach(list -> list.forEach(device -> device.prepareRefresh(steps)));
    if (!steps.isEmpty()) {
      requireNonNull(anyRecord).atomically(() -> steps.forEach(Runnable::run));
    }
  }

  /**
   * Gives a parameter's records a value at once, before the parameter itself has it. Unlike {@link
   * #refresh}, this may be called under the database lock.
   */
  void publishEarly(String name, DeviceResult result) {
    devices.getOrDefault(name, List.of()).forEach(device -> device.record().publish(result));
  }

  ErrorDisplay errors() {
    return errors;
  }

  Executor completer() {
    return completer;
  }
}
