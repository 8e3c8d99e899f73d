package mbfb.ioc.device;

import java.util.concurrent.CompletableFuture;
import mbfb.db.ByteText;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.LiveBoard;
import org.jspecify.annotations.Nullable;

/**
 * An output record. A put ends when the write has been done and all the group's records show it.
 * After a failure the record goes back to what the point holds, in alarm while the error lasts.
 */
final class SettingDevice extends PointDevice {
  private final Point.Setting setting;
  private final PointGroup group;

  // Guarded by the group's lock.
  private @Nullable Value lastKnown;
  private String failure = "";

  SettingDevice(DeviceRecord record, Point.Setting setting, PointGroup group) {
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
      throw new ValueException(LiveBoard.reason(e));
    }
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // finish() reports the outcome
  public @Nullable DeviceResult process(Value value) {
    String earlierError = group.errors().current();
    CompletableFuture<?> write;
    try {
      write = setting.write().start(value);
    } catch (RefusedException e) {
      group.errors().showRefusal(e);
      write = CompletableFuture.failedFuture(e);
    }
    write.whenCompleteAsync((done, error) -> finish(earlierError, error), group.completer());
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

  private void finish(String earlierError, @Nullable Throwable error) {
    if (error == null) {
      group.errors().dismiss(earlierError);
    }
    String reason = error == null ? "" : LiveBoard.reason(error);
    synchronized (group) {
      group.refresh();
      failure =
          error == null
                  || error instanceof RefusedException
                  || error.getCause() instanceof RefusedException
              ? ""
              : reason;
      DeviceResult result = read();
      noteShown(result);
      if (error != null) {
        result =
            (lastKnown == null ? result : result.withValue(lastKnown))
                .failing(ByteText.fromUnicode(reason));
      }
      record().complete(result);
    }
  }
}
