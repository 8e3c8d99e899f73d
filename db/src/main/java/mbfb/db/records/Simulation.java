package mbfb.db.records;

import static mbfb.db.core.DbCommon.SCAN;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.USHORT;

import java.util.List;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.core.Menus;
import mbfb.db.core.Schema;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.EpicsTime;

/** Simulation mode: while SIMM is on, a record uses SIOL instead of its device. */
final class Simulation {
  static final List<String> FIELDS =
      List.of("SIOL", "SIML", "SIMM", "OLDSIMM", "SIMS", "SSCN", "SDLY");

  private static final List<String> MODES = List.of("NO", "YES", "RAW");
  private static final int RAW = 2;
  private static final int NO_SCAN_CHANGE = 0xFFFF;

  /** SIOL, the link that is read or written in simulation mode. */
  final Field link;

  private final Field modeLink;
  private final Field mode;
  private final Field oldMode;
  private final Field severity;
  private final Field scan;
  private final Field delay;
  private final int modes;

  Simulation(Schema schema, boolean isOutput, boolean hasRawValue) {
    modes = hasRawValue ? MODES.size() : RAW;
    link = isOutput ? schema.outputLink("SIOL") : schema.inputLink("SIOL");
    modeLink = schema.inputLink("SIML");
    mode = schema.menu("SIMM", MODES.subList(0, modes));
    oldMode = schema.menu("OLDSIMM", MODES, READ_ONLY);
    severity = schema.menu("SIMS", Menus.SEVERITY);
    scan = schema.initially(NO_SCAN_CHANGE, schema.menu("SSCN", Menus.SCAN));
    delay = schema.initially(-1, schema.number("SDLY", DOUBLE));
  }

  boolean isOn(DbRecord record) {
    return record.is(mode);
  }

  void initialize(DbRecord record) {
    rememberMode(record);
    Links.loadConstant(record, modeLink, mode);
    swapScanIfModeChanged(record);
  }

  void fetchMode(DbRecord record) {
    rememberMode(record);
    if (!Links.tryFetch(record, modeLink, mode, USHORT)) {
      Alarms.noteBrokenLink(record);
    }
    swapScanIfModeChanged(record);
  }

  Transfer transfer(DbRecord record, DeviceType type, boolean resuming) {
    if (record.getInt(mode) >= modes) {
      Alarms.raiseInvalid(record, AlarmStatus.SOFT);
      return Transfer.FAILED;
    }
    Alarms.raise(record, AlarmStatus.SIMM, severity);
    if (!resuming && record.getDouble(delay) >= 0) {
      record.engine().after(record.getDouble(delay), record::resume);
      return Transfer.PENDING;
    }
    Transfer transfer = type.transferSimulated(record, record.getInt(mode) == RAW);
    long now = EpicsTime.now();
    record.offerDeviceTime(
        link.kind() == Field.Kind.INPUT_LINK ? record.link(link).time(now) : now);
    return transfer;
  }

  void beforePut(DbRecord record, Field field) {
    if (field == mode) {
      rememberMode(record);
    }
  }

  void afterPut(DbRecord record, Field field) {
    if (field == mode) {
      swapScanIfModeChanged(record);
    }
  }

  private void rememberMode(DbRecord record) {
    if (record.getInt(scan) != NO_SCAN_CHANGE) {
      record.copy(mode, oldMode);
    }
  }

  private void swapScanIfModeChanged(DbRecord record) {
    if (record.getInt(scan) != NO_SCAN_CHANGE && record.differ(mode, oldMode)) {
      int previous = record.getInt(SCAN);
      record.copy(scan, SCAN);
      record.set(scan, previous);
      record.engine().scanner().reschedule(record);
    }
  }
}
