package mbfb.db.records;

import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.CHAR;
import static mbfb.db.value.DataType.ULONG;
import static mbfb.db.value.DataType.USHORT;

import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.core.Schema;
import mbfb.db.value.Elements;
import mbfb.db.value.EventMask;
import mbfb.db.value.Value;

/**
 * A long string VAL of SIZV bytes. A link carries it as an array of characters if its target is
 * one, and otherwise as an ordinary string.
 */
final class LongTextValue extends TextValue {
  private static final int SMALLEST = 16;
  private static final int LARGEST = Short.MAX_VALUE;

  private final Field size;

  /** LEN, the length of VAL including its NUL. It is 0 until VAL has been set. */
  final Field length;

  private final Field lastLength;

  LongTextValue(Schema schema) {
    super(
        schema,
        schema.text("VAL", LARGEST, PROCESSES, Field.Trait.LONG_STRING),
        schema.text("OVAL", LARGEST, READ_ONLY, Field.Trait.LONG_STRING));
    size = schema.initially(41, schema.number("SIZV", USHORT, READ_ONLY));
    length = schema.number("LEN", ULONG, READ_ONLY);
    lastLength = schema.number("OLEN", ULONG, READ_ONLY);
  }

  void prepare(DbRecord record) {
    record.set(size, Math.max(SMALLEST, Math.min(LARGEST, record.getInt(size))));
  }

  int size(DbRecord record) {
    return record.getInt(size);
  }

  boolean isSet(DbRecord record, Field field) {
    return record.is(field == value ? length : lastLength);
  }

  void loadConstant(DbRecord record, Field link) {
    if (Links.loadConstant(record, link, value)) {
      measure(record);
      advance(record);
      record.set(UDF, false);
    }
  }

  /** Reads a link into VAL. Returns false if the link failed. */
  boolean fetch(DbRecord record, Field link) {
    if (record.link(link).isConstant()) {
      return true;
    }
    if (record.link(link).holdsCharacters()) {
      Elements characters = Links.fetchElements(record, link, CHAR, record.getInt(size));
      if (characters == null) {
        return false;
      }
      record.set(value, characters.characters());
    } else if (!Links.fetch(record, link, value)) {
      return false;
    }
    measure(record);
    return true;
  }

  boolean send(DbRecord record, Field link) {
    if (!record.link(link).holdsCharacters()) {
      return Links.send(record, link, value);
    }
    return Links.send(
        record,
        link,
        Value.of(Elements.ofCharacters(record.getText(value)).first(record.getInt(length))));
  }

  /** Brings LEN up to date with VAL. */
  void measure(DbRecord record) {
    record.set(length, record.getText(value).length() + 1L);
  }

  void afterPut(DbRecord record, Field field) {
    if (field == value) {
      measure(record);
      record.post(length, EventMask.CHANGE);
    }
  }

  @Override
  boolean advance(DbRecord record) {
    boolean resized = record.differ(length, lastLength);
    record.postIfChanged(length, lastLength, EventMask.CHANGE);
    return super.advance(record) || resized;
  }
}
