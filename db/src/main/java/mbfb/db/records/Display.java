package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROPERTY;
import static mbfb.db.core.Field.Trait.RANGED;
import static mbfb.db.core.Field.Trait.UNITLESS;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.SHORT;

import java.util.Objects;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Link;
import mbfb.db.core.Schema;
import mbfb.db.value.DataType;
import mbfb.db.value.Metadata;
import org.jspecify.annotations.Nullable;

/**
 * The display fields EGU, HOPR, LOPR and PREC, and the metadata that they give. Only floating-point
 * records have PREC.
 */
final class Display {
  static final int DELAY_PRECISION = 2;

  private final DataType type;
  private final Field units;
  private final Field high;
  private final Field low;
  private final @Nullable Field precision;

  Display(Schema schema, DataType type) {
    this(schema, type, true);
  }

  Display(Schema schema, DataType type, boolean precisionIsProperty) {
    this.type = type;
    units = schema.text("EGU", 16, PROPERTY);
    high = schema.number("HOPR", type, PROPERTY);
    low = schema.number("LOPR", type, PROPERTY);
    if (type != DOUBLE) {
      precision = null;
    } else {
      precision =
          precisionIsProperty
              ? schema.number("PREC", SHORT, PROPERTY)
              : schema.number("PREC", SHORT);
    }
  }

  int precisionOf(DbRecord record, Field field, int fallback) {
    return precision == null ? fallback : precisionOf(record, field, precision);
  }

  /**
   * Returns a field's precision. VAL gets PREC unchanged. Other fields get 15 if PREC is outside 0
   * to 15.
   */
  static int precisionOf(DbRecord record, Field field, Field precision) {
    int decimals = record.getInt(precision);
    return field == record.type().value() || (decimals >= 0 && decimals <= 15) ? decimals : 15;
  }

  void describe(DbRecord record, Field field, Metadata metadata) {
    boolean hasUnits = field.kind() == Field.Kind.ARRAY || field.type() == type;
    if (hasUnits && !field.is(UNITLESS)) {
      metadata.units = record.getText(units);
    }
    if (field.is(RANGED)) {
      metadata.display.set(record.getDouble(low), record.getDouble(high));
    } else {
      showTypeRange(field, metadata.display);
    }
    metadata.control.set(metadata.display);
  }

  static void showTypeRange(Field field, Metadata.Range range) {
    if (field.kind() == Field.Kind.NUMBER) {
      range.set(field.type().lowest(), field.type().highest());
    } else {
      range.set(0, 0);
    }
  }

  /** Describes a field that holds a delay in seconds. */
  static void describeDelay(Metadata metadata) {
    metadata.units = "s";
    metadata.control.set(0, 100_000);
  }

  /** Gives a field that is read from a link the units and limits of the link's target. */
  static void describeAsSource(Link link, Metadata metadata) {
    Metadata source = Objects.requireNonNullElseGet(link.describe(), Metadata::new);
    metadata.units = source.units;
    metadata.display.set(source.display);
    metadata.warning.set(source.warning);
    metadata.alarm.set(source.alarm);
  }
}
