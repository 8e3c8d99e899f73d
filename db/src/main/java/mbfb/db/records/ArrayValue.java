package mbfb.db.records;

import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.RANGED;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.ENUM;
import static mbfb.db.value.DataType.STRING;
import static mbfb.db.value.DataType.ULONG;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.core.Menus;
import mbfb.db.core.Schema;
import mbfb.db.core.Slot;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EventMask;
import mbfb.db.value.Metadata;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** An array VAL with its element type, capacity and length, and its display fields. */
final class ArrayValue {
  final Field value;
  final Field length;
  final Field capacity;
  final Display display;
  private final Field elementType;

  /** The NORD that was last posted. It is set only while a change is still to be posted. */
  private final Slot<Integer> postedLength;

  ArrayValue(Schema schema, String capacityName, DataType lengthType) {
    value = schema.array("VAL", PROCESSES, RANGED);
    capacity = schema.initially(1, schema.number(capacityName, ULONG, READ_ONLY));
    length = schema.number("NORD", lengthType, READ_ONLY);
    elementType = schema.menu("FTVL", Menus.DATA_TYPE, READ_ONLY);
    display = new Display(schema, DOUBLE);
    postedLength = schema.slot(Integer.class);
  }

  /** Checks the capacity, and starts with {@code initialLength} zeros. */
  void prepare(DbRecord record, int initialLength) throws ValueException {
    if (record.getInt(elementType) >= Menus.DATA_TYPE.size()) {
      record.set(elementType, Menus.DATA_TYPE.indexOf("UCHAR"));
    }
    limitCapacity(record, capacity, typeOf(record, value));
    record.set(value, Elements.zeros(typeOf(record, value), initialLength));
    record.set(length, initialLength);
  }

  /** Raises a capacity of 0 to 1, and refuses one that is too large. */
  static void limitCapacity(DbRecord record, Field capacity, DataType type) throws ValueException {
    record.set(capacity, Math.max(1, record.getBits(capacity)));
    if (record.getBits(capacity) * type.size() > Elements.MAX_BYTES) {
      throw new ValueException(
          capacity
              + " can be at most "
              + Elements.MAX_BYTES / type.size()
              + " for "
              + type
              + " elements");
    }
  }

  DataType typeOf(DbRecord record, Field field) {
    return field == value
        ? DataType.valueOf(Menus.DATA_TYPE.get(record.getInt(elementType)))
        : field.type();
  }

  int capacityOf(DbRecord record, Field field) {
    return field == value ? record.getInt(capacity) : 1;
  }

  /** Stores new elements. {@link #postLength} must follow, once the record has their time stamp. */
  void store(DbRecord record, Elements elements) {
    if (record.getInt(length) != elements.length()
        && postedLength.get(record) == null
        && record.engine().scanner().isRunning()) {
      postedLength.set(record, record.getInt(length));
    }
    record.set(value, elements);
    record.set(length, elements.length());
  }

  void postLength(DbRecord record) {
    Integer posted = postedLength.get(record);
    postedLength.set(record, null);
    if (posted != null && posted != record.getInt(length)) {
      record.post(length, EventMask.CHANGE);
    }
  }

  void loadConstant(DbRecord record, Field link) {
    storeIfRead(
        record,
        Links.constantElements(record, link, typeOf(record, value), record.getInt(capacity)));
  }

  /** Reads a link into VAL. Returns false if the link failed. */
  @CanIgnoreReturnValue
  boolean fetch(DbRecord record, Field link) {
    return record.link(link).isConstant()
        || storeIfRead(
            record,
            Links.fetchElements(record, link, typeOf(record, value), record.getInt(capacity)));
  }

  @CanIgnoreReturnValue
  private boolean storeIfRead(DbRecord record, @Nullable Elements elements) {
    if (elements != null) {
      store(record, elements);
      record.set(UDF, false);
    }
    return elements != null;
  }

  void describe(DbRecord record, Field field, Metadata metadata) {
    display.describe(record, field, metadata);
    DataType type = typeOf(record, field);
    if (type == STRING || type == ENUM || field.name().equals("SDLY")) {
      metadata.units = "";
    }
    if (field == length) {
      showRange(metadata, 0, record.getDouble(capacity));
    } else if (field.name().equals("BUSY")) {
      showRange(metadata, 0, 1);
    }
  }

  static void showRange(Metadata metadata, double low, double high) {
    metadata.display.set(low, high);
    metadata.control.set(low, high);
  }
}
