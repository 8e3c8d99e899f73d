package mbfb.ioc.service;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.function.Supplier;
import mbfb.db.ByteText;
import mbfb.db.device.Device;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.device.DeviceSupport;
import mbfb.db.load.LoadException;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The device support for the IOC's own records. A link such as {@code @UPTIME} names a point, which
 * the code behind it {@linkplain #show shows} or {@linkplain #onCommand serves} once the database
 * is built. All methods may be called from any thread.
 */
public final class ServicePoints implements DeviceSupport, AutoCloseable {
  public static final String DTYP = "mbfb IOC";

  /** The records, as a resource beside this class; it takes the macro P. */
  public static final String TEMPLATE = "service.substitutions";

  /** Work for the commands' thread. A checked exception fails the put, with its message. */
  public interface Task {
    void run() throws IOException, LoadException, ValueException;
  }

  private static final Logger LOG = LogManager.getLogger(ServicePoints.class);

  private final Map<String, List<DeviceRecord>> inputs = new HashMap<>();
  private final Map<String, DeviceResult> shown = new ConcurrentHashMap<>();
  private final Map<String, Supplier<Task>> commands = new ConcurrentHashMap<>();
  private final ScheduledThreadPoolExecutor thread = Daemons.scheduler("commands");

  @Override
  public Device connect(DeviceRecord record, String address) {
    String point = address.strip();
    if (record.isOutput()) {
      return value -> start(record, point, value);
    }
    inputs.computeIfAbsent(point, unused -> new ArrayList<>()).add(record);
    return new Device() {
      @Override
      public DeviceResult process(Value value) {
        return shown.getOrDefault(
            point, DeviceResult.DONE.withAlarm(AlarmStatus.UDF, Severity.INVALID, ""));
      }

      @Override
      public void checkPut(Value requested) throws ValueException {
        throw new ValueException("this PV is read-only");
      }
    };
  }

  /** Whether any record shows a point. */
  public boolean isInUse() {
    return !inputs.isEmpty();
  }

  public void show(String point, double number) {
    show(point, DeviceResult.of(Value.of(number)));
  }

  /** Shows Unicode text, in an alarm of this severity. */
  public void show(String point, String text, Severity severity) {
    show(
        point,
        DeviceResult.of(Value.of(ByteText.fromUnicode(text)))
            .withAlarm(AlarmStatus.STATE, severity, ""));
  }

  /** Processes the point's records, unless they show that already. */
  public void show(String point, DeviceResult result) {
    DeviceResult before = shown.put(point, result);
    Value value = result.value();
    if (before == null
        || before.severity() != result.severity()
        || value == null
        || !value.hasSameContent(before.value())) {
      inputs.getOrDefault(point, List.of()).forEach(record -> record.publish(result));
    }
  }

  /**
   * Serves puts of 1. {@code prepare} runs at the put, under the database lock, to read arguments.
   */
  public void onCommand(String point, Supplier<Task> prepare) {
    commands.put(point, prepare);
  }

  private @Nullable DeviceResult start(DeviceRecord record, String point, Value value) {
    DeviceResult idle = DeviceResult.of(Value.of(0));
    Supplier<Task> command = commands.get(point);
    if (value.hasSameContent(idle.value())) {
      return idle;
    }
    if (command == null) {
      return idle.failing("there is no command " + point);
    }
    Task task = command.get();
    thread.execute(() -> record.complete(run(task).map(idle::failing).orElse(idle)));
    return null;
  }

  private static Optional<String> run(Task task) {
    try {
      task.run();
      return Optional.empty();
    } catch (IOException | LoadException | ValueException e) {
      return Optional.of(ByteText.fromUnicode(String.valueOf(e.getMessage())));
    } catch (RuntimeException e) {
      LOG.error("A command failed", e);
      return Optional.of("fault in the IOC; see its log");
    }
  }

  @Override
  public void close() {
    Daemons.finish(thread);
  }
}
