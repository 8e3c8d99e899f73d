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
 * A record type that is built from shared groups of fields. A subclass passes the group around its
 * VAL to {@code include}, and this class takes metadata, states and the value's size from that.
 */
abstract class StandardType extends RecordType {
  private @Nullable AnalogFields analog;
  private @Nullable States states;
  private @Nullable ArrayValue array;
  private @Nullable LongTextValue longText;

  StandardType(String name) {
    super(name);
  }

  final AnalogFields include(AnalogFields group) {
    analog = group;
    return group;
  }

  final States include(States group) {
    states = group;
    return group;
  }

  final ArrayValue include(ArrayValue group) {
    array = group;
    return group;
  }

  final LongTextValue include(LongTextValue group) {
    longText = group;
    return group;
  }

  @Override
  protected void prepare(DbRecord record) throws ValueException {
    if (array != null) {
      array.prepare(record, 0);
    } else if (longText != null) {
      longText.prepare(record);
    }
  }

  /** Raises the alarms that follow from the value. */
  void checkAlarms(DbRecord record) {
    if (analog != null) {
      analog.limits.check(record);
    }
  }

  @Override
  protected int precisionOf(DbRecord record, Field field, int fallback) {
    if (analog != null) {
      return analog.display.precisionOf(record, field, fallback);
    }
    return array == null ? fallback : array.display.precisionOf(record, field, fallback);
  }

  @Override
  protected void describe(DbRecord record, Field field, Metadata metadata) {
    if (analog != null) {
      analog.describe(record, field, metadata);
    } else if (array != null) {
      array.describe(record, field, metadata);
    }
  }

  @Override
  public DataType typeOf(DbRecord record, Field field) {
    return array == null ? field.type() : array.typeOf(record, field);
  }

  @Override
  public int capacityOf(DbRecord record, Field field) {
    return array == null ? 1 : array.capacityOf(record, field);
  }

  @Override
  protected void putElements(DbRecord record, Field field, Elements elements) {
    requireNonNull(array).store(record, elements);
  }

  @Override
  protected final void postLength(DbRecord record) {
    if (array != null) {
      array.postLength(record);
    }
  }

  @Override
  protected final List<String> states(DbRecord record) {
    return states == null ? List.of() : states.offered(record);
  }

  @Override
  protected final String stateText(DbRecord record, int state) throws ValueException {
    return states == null ? super.stateText(record, state) : states.text(record, state);
  }

  @Override
  protected final int stateNamed(DbRecord record, String text) {
    return states == null ? -1 : states.named(record, text);
  }

  @Override
  protected final int longStringSize(DbRecord record) {
    return requireNonNull(longText).size(record);
  }

  @Override
  protected final boolean isLongStringSet(DbRecord record, Field field) {
    return requireNonNull(longText).isSet(record, field);
  }
}
