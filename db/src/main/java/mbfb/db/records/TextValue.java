package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.STRING;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.List;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.value.EventMask;

/** A string VAL of 40 bytes, with the fields MPST and APST that say when it is posted. */
class TextValue {
  final Field value;
  final Field last;
  private final Field postsAlways;
  private final Field archivesAlways;

  TextValue(Schema schema) {
    this(
        schema,
        schema.text("VAL", STRING.size(), PROCESSES),
        schema.text("OVAL", STRING.size(), READ_ONLY));
  }

  TextValue(Schema schema, Field value, Field last) {
    List<String> posting = List.of("On Change", "Always");
    this.value = value;
    this.last = last;
    postsAlways = schema.menu("MPST", posting);
    archivesAlways = schema.menu("APST", posting);
  }

  /** Records VAL as the last posted value, and returns whether it had changed. */
  @CanIgnoreReturnValue
  boolean advance(DbRecord record) {
    boolean changed = !record.getText(value).equals(record.getText(last));
    record.set(last, record.getText(value));
    return changed;
  }

  final void post(DbRecord record, int alarmMask) {
    record.post(
        value,
        alarmMask
            | (advance(record) ? EventMask.CHANGE : 0)
            | (record.getInt(postsAlways) == 1 ? EventMask.VALUE : 0)
            | (record.getInt(archivesAlways) == 1 ? EventMask.LOG : 0));
  }
}
