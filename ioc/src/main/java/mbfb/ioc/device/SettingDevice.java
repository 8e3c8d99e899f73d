package mbfb.ioc.device;

import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.ByteText;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.driver.Failures;
import mbfb.driver.RefusedException;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Connects an output record to a parameter's setting.
 *
 * <p>A put completes when the write has ended and all the group's records show its effect. It
 * always completes, whatever is thrown on the way. After a failure the record goes back to the
 * parameter's value. Unless the put was refused, the record is also in alarm while the group shows
 * that error.
 */
final class SettingDevice extends ParameterDevice {
  private static final Logger LOG = LogManager.getLogger(SettingDevice.class);

  private final Parameter.Setting setting;
  private final ParameterGroup group;

  /** The array of the put that is next to be written. Guarded by the database lock. */
  private @Nullable Value requestedArray;

  // Guarded by the group's lock.
  private @Nullable Value lastKnown;
  private String failure = "";

  SettingDevice(DeviceRecord record, Parameter.Setting setting, ParameterGroup group) {
    super(record, setting.setpoint());
    this.setting = setting;
    this.group = group;
  }

  @Override
  public void checkPut(Value requested) throws ValueException {
    try {
      setting.check().accept(requested);
    } catch (RefusedException e) {
      group.errors().showRefusal(e);
      throw new ValueException(Failures.reason(e));
    }
    requestedArray = record().capacity() > 1 ? requested : null;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // complete() reports the outcome
  public @Nullable DeviceResult process(Value value) {
    String earlierError = group.errors().current();
    Value toWrite = Objects.requireNonNullElse(requestedArray, value);
    requestedArray = null;
    startWrite(toWrite)
        .whenComplete(
            (done, error) -> group.completer().execute(() -> complete(earlierError, error)));
    return null;
  }

  @Override
  DeviceResult read() {
    DeviceResult now = super.read();
    if (now.value() != null) {
      lastKnown = now.value();
    }
    if (!failure.equals(group.errors().current())) {
      failure = "";
    }
    return failure.isEmpty() || now.severity() == Severity.INVALID
        ? now
        : Values.alarmed(now, AlarmStatus.WRITE, Severity.MAJOR, failure);
  }

  private CompletableFuture<?> startWrite(Value value) {
    try {
      return setting.write().start(value);
    } catch (RefusedException e) {
      group.errors().showRefusal(e);
      return CompletableFuture.failedFuture(e);
    } catch (RuntimeException | Error fault) {
      LOG.error("The put to {} could not be started", record().name(), fault);
      return CompletableFuture.failedFuture(fault);
    }
  }

  private void complete(String earlierError, @Nullable Throwable writeError) {
    Throwable error = writeError;
    try {
      if (error == null) {
        group.errors().dismiss(earlierError); // takes the board's lock, so before the group's
      }
    } catch (RuntimeException | Error fault) {
      logCompletionFault(fault);
      error = fault;
    }
    synchronized (group) {
      DeviceResult result;
      try {
        group.refresh();
        result = outcome(error);
      } catch (RuntimeException | Error fault) {
        logCompletionFault(fault);
        noteShown(null);
        result = DeviceResult.failure(AlarmStatus.SOFT, "fault in the IOC; see its log");
      }
      record().complete(result);
    }
  }

  /** What the record shows after a write that failed with this error, or with null succeeded. */
  private DeviceResult outcome(@Nullable Throwable error) {
    String reason = error == null ? "" : Failures.reason(error);
    failure = error == null || isRefusal(error) ? "" : reason;
    DeviceResult result = read();
    noteShown(result);
    return error == null
        ? result
        : (lastKnown == null ? result : result.withValue(lastKnown))
            .failing(ByteText.fromUnicode(reason));
  }

  private static boolean isRefusal(Throwable error) {
    return error instanceof RefusedException || error.getCause() instanceof RefusedException;
  }

  private void logCompletionFault(Throwable fault) {
    LOG.error("The put to {} failed while it was being completed", record().name(), fault);
  }
}
