package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.value.DataType.STRING;

import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.FieldAccess;
import mbfb.db.core.Scanner;
import mbfb.db.device.Device;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.NumberParser;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/** Joins one record to its {@link Device}, and carries results between them. */
final class DeviceBinding implements DeviceRecord {
  private static final Logger LOG = LogManager.getLogger(DeviceBinding.class);

  private final DeviceType type;
  private final DbRecord record;
  private final Device device;

  /** What the device has reported and the record has not taken yet. */
  private @Nullable DeviceResult result;

  private boolean awaitingCompletion;

  DeviceBinding(DeviceType type, DbRecord record, DeviceSupport support, String address)
      throws ValueException {
    this.type = type;
    this.record = record;
    this.device = support.connect(this, address);
  }

  @Override
  public String name() {
    return record.name();
  }

  @Override
  public String typeName() {
    return type.name();
  }

  @Override
  public boolean isOutput() {
    return type.isOutput();
  }

  @Override
  public DataType valueType() {
    return type.typeOf(record, type.value());
  }

  @Override
  public int capacity() {
    return type.capacityOf(record, type.value());
  }

  @Override
  public long stampTime() {
    record.stampTime();
    return record.time();
  }

  @Override
  public boolean publish(DeviceResult published) {
    record.engine().lock();
    try {
      boolean wanted = isOutput() ? !record.hasUnprocessedPut() : Scanner.isInterruptDriven(record);
      if (!wanted || record.is(PACT) || type.simulation.isOn(record)) {
        return false;
      }
      result = published;
      type.processPublished(record);
      return result == null;
    } finally {
      result = null;
      record.engine().unlock();
    }
  }

  @Override
  public void atomically(Runnable steps) {
    record.engine().locked(steps);
  }

  @Override
  public void complete(DeviceResult completion) {
    record.engine().lock();
    try {
      if (!awaitingCompletion) {
        throw new IllegalStateException(record + " is not waiting for its device");
      }
      awaitingCompletion = false;
      result = completion;
      record.resume();
    } finally {
      record.engine().unlock();
    }
  }

  boolean hasResult() {
    return result != null;
  }

  /**
   * Applies the device's result to the record. If the device has not already delivered one, it is
   * asked now.
   */
  Transfer transfer() {
    DeviceResult taken = result != null ? result : ask();
    result = null;
    if (taken == null) {
      awaitingCompletion = true;
      return Transfer.PENDING;
    }
    Alarms.raise(record, taken.status(), taken.severity(), taken.message());
    if (taken.failed()) {
      record.failCallback(taken.message());
    }
    record.offerDeviceTime(taken.time() == null ? EpicsTime.now() : EpicsTime.of(taken.time()));
    if (taken.value() == null || (isOutput() && record.hasUnprocessedPut())) {
      return taken.failed() ? Transfer.FAILED : Transfer.NOTHING;
    }
    try {
      type.takeFromDevice(record, taken.value());
      return Transfer.doneIf(!taken.failed());
    } catch (ValueException e) {
      Alarms.raise(record, AlarmStatus.READ, Severity.INVALID, e.reason());
      return Transfer.FAILED;
    }
  }

  void checkPut(Value requested) throws ValueException {
    boolean needsParsing = requested.type() == STRING && valueType() != STRING;
    try {
      device.checkPut(needsParsing ? asNumbers(requested) : requested.copy());
    } catch (RuntimeException | Error fault) {
      throw new ValueException(logFault(fault));
    }
  }

  /**
   * Converts numeric strings and state labels to numbers. If any string is neither, all are
   * returned unchanged.
   */
  private Value asNumbers(Value strings) throws ValueException {
    Elements elements = strings.toElements(STRING, Integer.MAX_VALUE, 0);
    double[] numbers = new double[elements.length()];
    for (int i = 0; i < numbers.length; i++) {
      String text = elements.get(i, new Value()).toString();
      int state = type.stateLabelled(record, text);
      Double number = state >= 0 ? Double.valueOf(state) : NumberParser.exactly(text);
      // Convert only text that the field itself would read as the same number. An integer field
      // reads "1e3" as 1.
      if (number == null
          || (state < 0
              && !valueType().isFloatingPoint()
              && !text.matches("[-+.\\d\\s]+|\\s*[-+]?0[xX]\\p{XDigit}+\\s*"))) {
        return strings.copy();
      }
      numbers[i] = number;
    }
    return strings.elements() == null ? Value.of(numbers[0]) : Value.of(Elements.of(numbers));
  }

  /**
   * Calls the device. An exception becomes a failed result, so that a bug in a driver cannot leave
   * the record busy for ever.
   */
  private @Nullable DeviceResult ask() {
    try {
      return device.process(FieldAccess.read(record, type.deviceValue(), new Value()));
    } catch (RuntimeException | Error fault) {
      return DeviceResult.failure(AlarmStatus.SOFT, logFault(fault));
    }
  }

  /** Logs a bug in the device, and returns the reason to give a client. */
  private String logFault(Throwable fault) {
    LOG.error("The device of {} failed", record, fault);
    return "fault in the device support";
  }
}
