package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.PROPERTY;
import static mbfb.db.core.Field.Trait.RANGED;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.INT64;

import java.util.Arrays;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Menus;
import mbfb.db.core.Schema;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Metadata;
import org.jspecify.annotations.Nullable;

/** HIHI, HIGH, LOW and LOLO with their severities and hysteresis. */
final class AlarmLimits {
  /**
   * One alarm limit. {@code range} numbers the five ranges of the value, from 1 for LOLO to 5 for
   * HIHI.
   */
  private record Limit(Field level, Field severity, AlarmStatus status, int range) {
    boolean isUpper() {
      return range > NORMAL;
    }
  }

  private static final int NORMAL = 3;

  private final Field value;
  private final Limit hihi;
  private final Limit lolo;
  private final Limit high;
  private final Limit low;
  private final Limit[] byPriority;
  private final Field hysteresis;
  private final Field lastAlarmed;
  private final @Nullable AlarmFilter filter;

  AlarmLimits(Schema schema, Field value, @Nullable AlarmFilter filter) {
    this.value = value;
    this.filter = filter;
    hihi = declare(schema, AlarmStatus.HIHI, "HHSV", 5);
    lolo = declare(schema, AlarmStatus.LOLO, "LLSV", 1);
    high = declare(schema, AlarmStatus.HIGH, "HSV", 4);
    low = declare(schema, AlarmStatus.LOW, "LSV", 2);
    byPriority = new Limit[] {hihi, lolo, high, low};
    hysteresis = schema.number("HYST", value.type());
    lastAlarmed = schema.number("LALM", value.type(), READ_ONLY, RANGED);
  }

  private Limit declare(Schema schema, AlarmStatus status, String severity, int range) {
    return new Limit(
        schema.number(status.name(), value.type(), PROCESSES, PROPERTY, RANGED),
        value.type() == DOUBLE
            ? schema.menu(severity, Menus.SEVERITY, PROCESSES, PROPERTY)
            : schema.menu(severity, Menus.SEVERITY, PROCESSES),
        status,
        range);
  }

  void initialize(DbRecord record) {
    record.copy(value, lastAlarmed);
  }

  boolean isLimit(Field field) {
    return Arrays.stream(byPriority).anyMatch(limit -> limit.level() == field);
  }

  void check(DbRecord record) {
    if (Alarms.raiseIfUndefined(record)) {
      if (filter != null) {
        filter.reset(record);
      }
      return;
    }
    Limit passed = firstPassed(record);
    if (filter != null) {
      passed = inRange(filter.apply(record, passed == null ? NORMAL : passed.range()));
    }
    if (passed == null || !record.is(passed.severity())) {
      record.copy(value, lastAlarmed);
    } else if (Alarms.raise(record, passed.status(), passed.severity())) {
      record.copy(passed.level(), lastAlarmed);
    }
  }

  void describe(DbRecord record, Field field, Metadata metadata) {
    if (field == value) {
      metadata.alarm.set(shown(record, lolo), shown(record, hihi));
      metadata.warning.set(shown(record, low), shown(record, high));
    }
  }

  /**
   * Returns a limit as clients see it: NaN if it has no severity. Base's 64-bit records report the
   * limit even then.
   */
  private double shown(DbRecord record, Limit limit) {
    return record.is(limit.severity()) || value.type() == INT64
        ? record.getDouble(limit.level())
        : Double.NaN;
  }

  private @Nullable Limit firstPassed(DbRecord record) {
    for (Limit limit : byPriority) {
      if (record.is(limit.severity())
          && (isBeyond(record, limit, false)
              || (!record.differ(lastAlarmed, limit.level()) && isBeyond(record, limit, true)))) {
        return limit;
      }
    }
    return null;
  }

  private boolean isBeyond(DbRecord record, Limit limit, boolean withHysteresis) {
    if (value.type() == DOUBLE) {
      double slack = withHysteresis ? record.getDouble(hysteresis) : 0;
      double level = record.getDouble(limit.level());
      return limit.isUpper()
          ? record.getDouble(value) >= level - slack
          : record.getDouble(value) <= level + slack;
    }
    long slack = withHysteresis ? record.getBits(hysteresis) : 0;
    long level = record.getBits(limit.level());
    return limit.isUpper()
        ? record.getBits(value) >= level - slack
        : record.getBits(value) <= level + slack;
  }

  private @Nullable Limit inRange(int range) {
    for (Limit limit : byPriority) {
      if (limit.range() == range) {
        return limit;
      }
    }
    return null;
  }
}
