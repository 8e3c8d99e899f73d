package mbfb.db.core;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.List;
import mbfb.db.core.Field.Kind;
import mbfb.db.core.Field.Trait;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EventMask;
import mbfb.db.value.NumberFormatter;
import mbfb.db.value.NumberParser;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/**
 * Reads and writes any field as a {@link Value}, with the conversions that depend on its record.
 */
public final class FieldAccess {
  private FieldAccess() {}

  /** Copies the field's value into {@code out}, and returns that. */
  @CanIgnoreReturnValue
  public static Value read(DbRecord record, Field field, Value out) {
    return switch (field.kind()) {
      case NUMBER, MENU -> out.set(field.type(), record.getBits(field));
      case TEXT -> out.set(record.getText(field));
      case ARRAY -> out.set(record.type().elementsOf(record, field));
      case INPUT_LINK, OUTPUT_LINK, FORWARD_LINK -> out.set(record.link(field).toString());
    };
  }

  /**
   * Formats a scalar that was read from the field. It uses the field's precision or, for an enum,
   * the state's name.
   */
  static String toText(DbRecord record, Field field, Value scalar) throws ValueException {
    if (scalar.type() != DataType.ENUM || record.type().typeOf(record, field) != DataType.ENUM) {
      return scalar.toText(precision(record, field));
    }
    int index = (int) scalar.toLong();
    if (field.kind() != Kind.MENU) {
      return record.type().stateText(record, index);
    }
    List<String> choices = labels(record, field);
    if (index < choices.size()) {
      return choices.get(index);
    }
    return field == DbCommon.DTYP ? "" : Integer.toString(index);
  }

  static int precision(DbRecord record, Field field) {
    return record.type().precisionOf(record, field, NumberFormatter.DEFAULT_PRECISION);
  }

  static List<String> labels(DbRecord record, Field field) {
    if (field == DbCommon.DTYP) {
      return record.type().deviceNames();
    }
    if (field.is(Trait.CONVERSION)) {
      return record.engine.breakpointTables().choices();
    }
    boolean hasStates =
        field.kind() == Kind.NUMBER && record.type().typeOf(record, field) == DataType.ENUM;
    return hasStates ? record.type().states(record) : field.choices();
  }

  /**
   * Stores the value of a put and posts monitors, but does not process the record.
   *
   * @param value the value as it was put, which is what a device checks
   * @param cast the same value, which for an array may already have the field's type
   */
  static void put(DbRecord record, Field field, Value value, Value cast) throws ValueException {
    RecordType type = record.type();
    // Base reports RTYP and VERS as writable, but fails every put to them.
    if (!type.isWritable(record, field) || field == DbCommon.RTYP || field == DbCommon.VERS) {
      throw new ValueException(field + " is read-only");
    }
    type.beforePut(record, field, value);
    Value oldProperty = field.is(Trait.PROPERTY) ? read(record, field, new Value()) : null;
    if (field.kind() == Kind.ARRAY) {
      type.putElements(record, field, toElements(record, field, cast));
    } else if (field.isLink()) {
      Links.relink(record, field, value);
    } else if (value.length() == 0) {
      Alarms.raiseInvalid(record, AlarmStatus.LINK);
    } else {
      assign(record, field, value);
    }
    if (Scanner.dependsOn(field)) {
      record.engine.scanner().reschedule(record);
    }
    if (field == DbCommon.ASG) {
      record.engine.access().announceChange();
    }
    type.afterPut(record, field);
    boolean isValue = field == type.value();
    if (isValue) {
      record.set(DbCommon.UDF, false);
    }
    if (!isValue || !field.is(Trait.PROCESSES)) {
      record.post(field, EventMask.CHANGE);
    }
    if (oldProperty != null && !oldProperty.hasSameContent(read(record, field, new Value()))) {
      record.post(null, EventMask.PROPERTY);
    }
  }

  /** Converts the first element of {@code value} and stores it in a numeric or text field. */
  public static void assign(DbRecord record, Field field, Value value) throws ValueException {
    if (field.kind() == Kind.TEXT) {
      record.set(field, value.toText(precision(record, field)));
    } else if (value.type() == DataType.STRING
        && record.type().typeOf(record, field) == DataType.ENUM) {
      record.setBits(field, indexOf(record, field, value.toText(0)));
    } else {
      record.setBits(field, value.toBits(record.type().typeOf(record, field)));
    }
  }

  /** Converts {@code value} to an array field's type, and drops the elements that do not fit. */
  public static Elements toElements(DbRecord record, Field field, Value value)
      throws ValueException {
    RecordType type = record.type();
    return value.toElements(
        type.typeOf(record, field), type.capacityOf(record, field), precision(record, field));
  }

  /**
   * Returns the index of the choice or state with this label. If no label matches, the text may be
   * the index itself.
   */
  private static int indexOf(DbRecord record, Field field, String text) throws ValueException {
    List<String> labels = labels(record, field);
    int index =
        field.kind() == Kind.MENU ? labels.indexOf(text) : record.type().stateNamed(record, text);
    if (index >= 0) {
      return index;
    }
    if (text.matches("\\s*\\+?(\\d{1,5}|0[xX]\\p{XDigit}{1,4})\\s*")) {
      long number = NumberParser.parsePut(text, DataType.LONG);
      if (number < labels.size()) {
        return (int) number;
      }
    }
    throw new ValueException('"' + text + "\" is none of " + labels);
  }
}
