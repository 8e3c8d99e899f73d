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
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.db.value.ValueException;

/** The linear conversion between the raw and the engineering value of an ai or ao. */
final class Conversion {
  /** The choices of LINR. The last twelve name breakpoint tables, which are not supported. */
  private static final List<String> KINDS =
      List.of(
          "NO CONVERSION",
          "SLOPE",
          "LINEAR",
          "typeKdegF",
          "typeKdegC",
          "typeJdegF",
          "typeJdegC",
          "typeEdegF(ixe only)",
          "typeEdegC(ixe only)",
          "typeTdegF",
          "typeTdegC",
          "typeRdegF",
          "typeRdegC",
          "typeSdegF",
          "typeSdegC");

  private static final int SLOPE = 1;
  private static final int LINEAR = 2;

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

  Conversion(Schema schema, double initialAdjustSlope) {
    raw = schema.number("RVAL", LONG, PROCESSES);
    lastRaw = schema.number("ORAW", LONG, READ_ONLY);
    fresh = schema.number("INIT", SHORT, READ_ONLY);
    kind = schema.menu("LINR", KINDS, PROCESSES);
    full = schema.number("EGUF", DOUBLE, PROCESSES);
    lowest = schema.number("EGUL", DOUBLE, PROCESSES);
    rawOffset = schema.number("ROFF", ULONG, PROCESSES);
    adjustSlope =
        schema.initially(initialAdjustSlope, schema.number("ASLO", DOUBLE, PROCESSES, UNITLESS));
    adjustOffset = schema.number("AOFF", DOUBLE, PROCESSES, UNITLESS);
    slope = schema.initially(1, schema.number("ESLO", DOUBLE, PROCESSES));
    offset = schema.number("EOFF", DOUBLE, PROCESSES);
    schema.number("LBRK", SHORT, READ_ONLY);
  }

  void checkLoaded(DbRecord record, Field field) throws ValueException {
    if (field == kind && record.getInt(kind) > LINEAR) {
      throw new ValueException("breakpoint tables are not supported; use SLOPE, or a calc record");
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
    return isSupported(record) && record.is(kind)
        ? adjusted * record.getDouble(slope) + record.getDouble(offset)
        : adjusted;
  }

  /** Sets RVAL, rounded half away from zero and saturated. */
  void toRaw(DbRecord record, double engineering) {
    if (!isSupported(record)) {
      return;
    }
    double adjusted = engineering;
    if (record.is(kind)) {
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

  private boolean isSupported(DbRecord record) {
    if (record.getInt(kind) > LINEAR) {
      Alarms.raise(record, AlarmStatus.SOFT, Severity.MAJOR, "BPT Error");
    }
    return record.getInt(kind) <= LINEAR;
  }
}
