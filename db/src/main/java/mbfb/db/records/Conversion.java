package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.core.Field.Trait.UNITLESS;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.LONG;
import static mbfb.db.value.DataType.SHORT;
import static mbfb.db.value.DataType.ULONG;

import java.util.List;
import mbfb.db.core.Alarms;
import mbfb.db.core.BreakpointTables;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.BreakpointTable;
import mbfb.db.value.Severity;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** The conversion between the raw and the engineering value of an ai or ao. */
final class Conversion {
  private static final int SLOPE = 1;

  final Field raw;
  final Field lastRaw;

  /**
   * INIT, which is set from a change of the conversion until the next processing. That processing
   * skips the smoothing.
   */
  final Field fresh;

  private final Field kind;
  private final Field full;
  private final Field lowest;
  private final Field rawOffset;
  private final Field adjustSlope;
  private final Field adjustOffset;
  private final Field slope;
  private final Field offset;
  private final Field segment;

  Conversion(Schema schema, double initialAdjustSlope) {
    raw = schema.number("RVAL", LONG, PROCESSES);
    lastRaw = schema.number("ORAW", LONG, READ_ONLY);
    fresh = schema.number("INIT", SHORT, READ_ONLY);
    kind = schema.menu("LINR", List.of(), PROCESSES, Field.Trait.CONVERSION);
    full = schema.number("EGUF", DOUBLE, PROCESSES);
    lowest = schema.number("EGUL", DOUBLE, PROCESSES);
    rawOffset = schema.number("ROFF", ULONG, PROCESSES);
    adjustSlope =
        schema.initially(initialAdjustSlope, schema.number("ASLO", DOUBLE, PROCESSES, UNITLESS));
    adjustOffset = schema.number("AOFF", DOUBLE, PROCESSES, UNITLESS);
    slope = schema.initially(1, schema.number("ESLO", DOUBLE, PROCESSES));
    offset = schema.number("EOFF", DOUBLE, PROCESSES);
    segment = schema.number("LBRK", SHORT, READ_ONLY);
  }

  void checkLoaded(DbRecord record, Field field) throws ValueException {
    if (field == kind && usesTable(record) && table(record) == null) {
      throw new ValueException(
          "its breakpoint table is not loaded; give the file that has the breaktable(...) with --db."
              + " EPICS Base has those for thermocouples in dbd/bptType*.dbd");
    }
  }

  void initialize(DbRecord record) {
    record.set(fresh, true);
    if (record.getInt(kind) != SLOPE
        && record.getDouble(slope) == 1
        && record.getDouble(offset) == 0) {
      record.copy(lowest, offset);
    }
  }

  void afterPut(DbRecord record, Field field) {
    if (field == kind || field == full || field == lowest) {
      record.set(fresh, true);
    }
  }

  double toEngineering(DbRecord record) {
    double adjusted =
        (record.getDouble(raw) + record.getDouble(rawOffset)) * adjustSlope(record)
            + record.getDouble(adjustOffset);
    if (usesTable(record)) {
      BreakpointTable.Result result = lookUp(record, adjusted, false);
      return result == null ? adjusted : result.value();
    }
    return record.is(kind)
        ? adjusted * record.getDouble(slope) + record.getDouble(offset)
        : adjusted;
  }

  /**
   * Sets RVAL, rounded half away from zero and saturated. A value beyond a table leaves it alone.
   */
  void toRaw(DbRecord record, double engineering) {
    double adjusted = engineering;
    if (usesTable(record)) {
      BreakpointTable.Result result = lookUp(record, engineering, true);
      if (result == null || !result.inRange()) {
        return;
      }
      adjusted = result.value();
    } else if (record.is(kind)) {
      adjusted =
          record.getDouble(slope) == 0
              ? 0
              : (engineering - record.getDouble(offset)) / record.getDouble(slope);
    }
    double exact =
        (adjusted - record.getDouble(adjustOffset)) / adjustSlope(record)
            - record.getDouble(rawOffset);
    record.set(
        raw, Double.isNaN(exact) ? Integer.MIN_VALUE : (int) (exact + Math.copySign(0.5, exact)));
  }

  private double adjustSlope(DbRecord record) {
    return record.getDouble(adjustSlope) == 0 ? 1 : record.getDouble(adjustSlope);
  }

  private boolean usesTable(DbRecord record) {
    return record.getInt(kind) >= BreakpointTables.FIRST;
  }

  private @Nullable BreakpointTable table(DbRecord record) {
    return record.engine().breakpointTables().find(record.getInt(kind));
  }

  /** Raises an alarm if the number is beyond the table, or if there is none, which gives null. */
  private BreakpointTable.@Nullable Result lookUp(DbRecord record, double number, boolean toRaw) {
    BreakpointTable table = table(record);
    BreakpointTable.Result result = null;
    if (table != null) {
      int start = record.is(fresh) ? 0 : record.getInt(segment);
      result = toRaw ? table.toRaw(number, start) : table.toEngineering(number, start);
      record.set(segment, result.segment());
    }
    if (result == null || !result.inRange()) {
      Alarms.raise(record, AlarmStatus.SOFT, Severity.MAJOR, toRaw ? "" : "BPT Error");
    }
    return result;
  }
}
