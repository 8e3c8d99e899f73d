package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.DbCommon.UDF;

import java.util.Map;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;

/** The processing of all input records: read, stamp, convert, check alarms, post. */
abstract class InputType extends DeviceType {
  InputType(String name, boolean hasRawValue, Map<String, DeviceSupport> deviceSupports) {
    super(name, "INP", hasRawValue, deviceSupports);
  }

  /** Derives VAL from RVAL, in a type that has one. */
  void convertRaw(DbRecord record) {}

  /** Finishes a read: converts RVAL if a raw value was read, and updates UDF. */
  void accept(DbRecord record, Transfer transfer) {
    if (transfer == Transfer.RAW) {
      convertRaw(record);
    }
    if (transfer == Transfer.RAW || transfer == Transfer.DONE) {
      record.set(UDF, false);
    }
  }

  @Override
  protected final void process(DbRecord record) {

    Transfer transfer = transfer(record);
    record.set(PACT, true);
    if (transfer != Transfer.PENDING) {
      record.stampTime();
      accept(record, transfer);
      checkAlarms(record);
      postAndFinish(record, transfer);
    }
  }

  /** Reads INP into a field, with its time stamp if TSE asks for that. */
  final boolean fetch(DbRecord record, Field target) {
    boolean fetched = Links.fetch(record, ioLink, target);
    if (fetched) {
      takeTimeOfInput(record);
    }
    return fetched;
  }

  final void takeTimeOfInput(DbRecord record) {
    record.offerDeviceTime(record.link(ioLink).time(record.time()));
  }

  /** Loads a constant INP into RVAL for the raw support, or else into VAL. */
  final void loadConstantInput(DbRecord record, Field rawValue) {
    if (isRawSoft(record)) {
      Links.loadConstant(record, ioLink, rawValue);
    } else {
      loadConstantInput(record);
    }
  }

  final void loadConstantInput(DbRecord record) {
    if (Links.loadConstant(record, ioLink, value())) {
      record.set(UDF, false);
    }
  }

  /** Reads SIOL into SVAL, and passes that on to {@code target}. */
  final Transfer simulateNumber(DbRecord record, Field simulated, Field target) {
    if (!Links.fetch(record, simulation.link, simulated)) {
      return Transfer.FAILED;
    }
    record.copy(simulated, target);
    return target == value() ? Transfer.DONE : Transfer.RAW;
  }

  /** Reads SIOL into a string SVAL, and passes that on to VAL. */
  final Transfer simulateText(DbRecord record, Field simulated) {
    if (!Links.fetch(record, simulation.link, simulated)) {
      return Transfer.FAILED;
    }
    record.set(value(), record.getText(simulated));
    return Transfer.DONE;
  }
}
