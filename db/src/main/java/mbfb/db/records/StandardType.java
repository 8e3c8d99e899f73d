package mbfb.db.records;

import static java.util.Objects.requireNonNull;

import java.util.List;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.RecordType;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Metadata;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * A record type that is built from shared groups of fields. A subclass returns the groups that it
 * has, and this class takes metadata, states and the array layout from them.
 */
abstract class StandardType extends RecordType {
  StandardType(String name) {
    super(name);
  }

  /** The fields around a numeric VAL, if the type has them. */
  protected @Nullable AnalogFields analogFields() {
    return null;
  }

  /** The states of an enum VAL, if the type has one. */
  protected @Nullable States statesOf() {
    return null;
  }

  /** The fields of an array VAL, if the type has one. */
  protected @Nullable ArrayValue arrayOf() {
    return null;
  }

  /** The fields of a long string VAL, if the type has one. */
  protected @Nullable LongTextValue longTextOf() {
    return null;
  }

  /** Raises the alarms that follow from the value. */
  void checkAlarms(DbRecord record) {
    AnalogFields analog = analogFields();
    if (analog != null) {
      analog.limits.check(record);
    }
  }

  @Override
  protected int precisionOf(DbRecord record, Field field, int fallback) {
    AnalogFields analog = analogFields();
    ArrayValue array = arrayOf();
    if (analog != null) {
      return analog.display.precisionOf(record, field, fallback);
    }
    return array == null ? fallback : array.display.precisionOf(record, field, fallback);
  }

  @Override
  protected void describe(DbRecord record, Field field, Metadata metadata) {
    AnalogFields analog = analogFields();
    ArrayValue array = arrayOf();
    if (analog != null) {
      analog.describe(record, field, metadata);
    } else if (array != null) {
      array.describe(record, field, metadata);
    }
  }

  @Override
  public DataType typeOf(DbRecord record, Field field) {
    ArrayValue array = arrayOf();
    return array == null ? field.type() : array.typeOf(record, field);
  }

  @Override
  public int capacityOf(DbRecord record, Field field) {
    ArrayValue array = arrayOf();
    return array == null ? 1 : array.capacityOf(record, field);
  }

  @Override
  protected void putElements(DbRecord record, Field field, Elements elements) {
    requireNonNull(arrayOf()).store(record, elements);
  }

  @Override
  protected final void postLength(DbRecord record) {
    ArrayValue array = arrayOf();
    if (array != null) {
      array.postLength(record);
    }
  }

  @Override
  protected final List<String> states(DbRecord record) {
    States states = statesOf();
    return states == null ? List.of() : states.offered(record);
  }

  @Override
  protected final String stateText(DbRecord record, int state) throws ValueException {
    States states = statesOf();
    return states == null ? super.stateText(record, state) : states.text(record, state);
  }

  @Override
  protected final int stateNamed(DbRecord record, String text) {
    States states = statesOf();
    return states == null ? -1 : states.named(record, text);
  }

  @Override
  protected final int longStringSize(DbRecord record) {
    return requireNonNull(longTextOf()).size(record);
  }

  @Override
  protected final boolean isLongStringSet(DbRecord record, Field field) {
    return requireNonNull(longTextOf()).isSet(record, field);
  }
}
