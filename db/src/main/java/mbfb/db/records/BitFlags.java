package mbfb.db.records;

import static mbfb.db.value.DataType.UCHAR;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.value.EventMask;

/** B0 to B1F: the 32 bits of a direct record's VAL, each as a field. */
final class BitFlags {
  private final Field value;
  private final List<Field> flags = new ArrayList<>();

  BitFlags(Schema schema, Field value, Field.Trait... traits) {
    this.value = value;
    for (int bit = 0; bit < Integer.SIZE; bit++) {
      flags.add(
          schema.number("B" + Integer.toHexString(bit).toUpperCase(Locale.ROOT), UCHAR, traits));
    }
  }

  /** Returns the number of the bit that a field stands for, or -1 for any other field. */
  int bitOf(Field field) {
    return field.type() == UCHAR ? flags.indexOf(field) : -1;
  }

  /** Returns the 32 bit fields combined into one word. */
  int word(DbRecord record) {
    int word = 0;
    for (int bit = 0; bit < Integer.SIZE; bit++) {
      word |= record.is(flags.get(bit)) ? 1 << bit : 0;
    }
    return word;
  }

  void followValue(DbRecord record) {
    for (int bit = 0; bit < Integer.SIZE; bit++) {
      record.set(flags.get(bit), (record.getInt(value) >>> bit) & 1);
    }
  }

  /**
   * Posts a change event for each bit that is set in {@code changed}. The events in {@code
   * everyMask} are posted for all bits.
   */
  void post(DbRecord record, int changed, int everyMask) {
    for (int bit = 0; bit < Integer.SIZE; bit++) {
      record.post(
          flags.get(bit), everyMask | (((changed >>> bit) & 1) == 0 ? 0 : EventMask.CHANGE));
    }
  }
}
