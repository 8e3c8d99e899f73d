package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.value.DataType.ENUM;
import static mbfb.db.value.DataType.USHORT;

import java.util.Map;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.DataType;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/**
 * The processing that all output records share: work out the value, check alarms, write, and post
 * monitors.
 */
abstract class OutputType extends DeviceType {
  final DesiredOutput desired = new DesiredOutput(schema, name().equals("mbboDirect"));

  OutputType(String name, boolean hasRawValue, Map<String, DeviceSupport> deviceSupports) {
    super(name, "OUT", hasRawValue, deviceSupports);
  }

  /**
   * Works out the value to write: reads DOL if OMSL is closed_loop, applies limits and converts.
   *
   * @return FAILED if DOL failed, or NOTHING if there is no valid value and the time stamp is to
   *     stay
   */
  abstract Transfer computeValue(DbRecord record);

  /** Derives the fields that follow from VAL, such as RVAL, without applying limits. */
  void followValue(DbRecord record) {}

  /** Applies IVOA while the record is in an INVALID alarm, and returns whether to write. */
  abstract boolean writesWhenInvalid(DbRecord record);

  /** Runs after each write, before the monitors are posted. */
  void afterWrite(DbRecord record) {}

  @Override
  protected final void process(DbRecord record) {
    if (record.is(PACT)) {
      Transfer result = takeResult(record);
      afterWrite(record);
      postAndFinish(record, result);
      return;
    }
    Transfer computed = computeValue(record);
    if (computed != Transfer.NOTHING) {
      record.stampTime();
    }
    checkAlarms(record);
    boolean writes = !Alarms.isInvalidSoFar(record) || writesWhenInvalid(record);
    Transfer transfer = writes ? transfer(record) : computed;
    record.set(PACT, true);
    if (transfer != Transfer.PENDING) {
      afterWrite(record);
      postAndFinish(record, transfer);
    }
  }

  @Override
  final void processPublished(DbRecord record) {
    record.set(PACT, true);
    postAndFinish(record, takeResult(record));
  }

  @Override
  void takeFromDevice(DbRecord record, Value reported) throws ValueException {
    super.takeFromDevice(record, reported);
    followValue(record);
  }

  @Override
  protected final void valueRestored(DbRecord record) {
    followValue(record);
  }

  private Transfer takeResult(DbRecord record) {
    Transfer result = transfer(record);
    checkAlarms(record);
    record.stampTime();
    return result;
  }

  /**
   * Writes OUT, and returns DONE even if the link fails. Some of Base's soft supports report a
   * failure only through the alarm.
   */
  final Transfer sendUnchecked(DbRecord record, Value output) {
    Links.send(record, ioLink, output);
    return Transfer.DONE;
  }

  /** Returns the type in which DOL is read. */
  DataType desiredType() {
    return value().type() == ENUM ? USHORT : value().type();
  }

  /** Loads a constant DOL into VAL. */
  final void loadDesiredValue(DbRecord record) {
    if (Links.loadConstant(record, desired.link, value(), desiredType())) {
      record.set(UDF, false);
    }
  }

  /** Reads DOL into VAL if OMSL is closed_loop. Returns false if the link failed. */
  final boolean fetchDesiredValue(DbRecord record) {
    if (!desired.isFetched(record)) {
      return true;
    }
    boolean fetched = Links.fetch(record, desired.link, value(), desiredType());
    if (fetched) {
      record.set(UDF, false);
    }
    return fetched;
  }
}
