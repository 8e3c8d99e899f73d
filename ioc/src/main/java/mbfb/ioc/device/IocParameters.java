package mbfb.ioc.device;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import mbfb.db.device.Device;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.device.DeviceSupport;
import mbfb.db.load.LoadException;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.driver.RefusedException;
import mbfb.ioc.concurrent.Worker;

/**
 * The parameters about the IOC itself, such as its health and its saved settings. A link such as
 * {@code @UPTIME} names one.
 *
 * <p>The code behind these parameters needs the database, so it starts after the records have
 * connected. It then gives a parameter its value with {@link #show}, or its command with {@link
 * #onCommand}. Until then an input is INVALID and a command fails. Call those methods from any
 * thread, but not under the database lock.
 */
public final class IocParameters implements DeviceSupport, AutoCloseable {
  public static final String DTYP = "mbfb IOC";

  private static final DeviceResult NOT_SHOWN = Values.unknown(AlarmStatus.UDF, "");
  private static final Value IDLE = Value.of(0);

  /** What a put of 1 does. Commands run one at a time, and an exception fails the put. */
  public interface Command {
    void run() throws IOException, LoadException, ValueException;
  }

  /** These parameters change independently, so each has its own group. Filled while loading. */
  private final Map<String, ParameterGroup> groups = new HashMap<>();

  private final Map<String, DeviceResult> readings = new ConcurrentHashMap<>();
  private final Map<String, Supplier<Command>> commands = new ConcurrentHashMap<>();
  private final Worker commandThread = new Worker("commands");
  private final Worker completer = new Worker("command-completion");

  @Override
  public Device connect(DeviceRecord record, String address) throws ValueException {
    String name = address.strip();
    return groups.computeIfAbsent(name, this::declare).connect(record, name);
  }

  /** Whether any record is connected to these parameters. */
  public boolean isInUse() {
    return !groups.isEmpty();
  }

  public void show(String name, double number) {
    show(name, Values.of(number));
  }

  /** Shows Unicode text, in an alarm of this severity. */
  public void show(String name, String text, Severity severity) {
    show(name, Values.alarmed(Values.of(text), AlarmStatus.STATE, severity, ""));
  }

  /** Gives a parameter its value. Its records are processed if that is a change. */
  public void show(String name, DeviceResult reading) {
    readings.put(name, reading);
    ParameterGroup group = groups.get(name);
    if (group != null) {
      group.refresh();
    }
  }

  /**
   * Gives a parameter its command. {@code prepare} runs as the put arrives, under the database
   * lock, so that it can read the command's arguments from other records.
   */
  public void onCommand(String name, Supplier<Command> prepare) {
    commands.put(name, prepare);
  }

  /** Waits a few seconds at most for the commands that have been started. */
  @Override
  public void close() {
    commandThread.finish();
    completer.finish();
  }

  private ParameterGroup declare(String name) {
    ParameterGroup group = new ParameterGroup(completer, ParameterGroup.ErrorDisplay.NONE);
    group.add(
        name,
        new Parameter(
            () -> readings.getOrDefault(name, NOT_SHOWN),
            new Parameter.Setting(
                () -> DeviceResult.of(IDLE), value -> {}, value -> start(name, value))));
    return group;
  }

  private CompletableFuture<?> start(String name, Value value) throws RefusedException {
    if (value.hasSameContent(IDLE)) {
      return CompletableFuture.completedFuture(true);
    }
    Supplier<Command> prepare = commands.get(name);
    if (prepare == null) {
      throw new RefusedException("there is no command " + name);
    }
    Command command = prepare.get();
    return commandThread.submit(
        () -> {
          try {
            command.run();
          } catch (LoadException | ValueException e) {
            throw new IOException(e.getMessage(), e);
          }
        });
  }
}
