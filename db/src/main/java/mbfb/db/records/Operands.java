package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.RANGED;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.core.Field.Trait.UNITLESS;
import static mbfb.db.value.DataType.DOUBLE;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.ArrayList;
import java.util.List;
import mbfb.db.calc.Expression;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.core.Schema;
import mbfb.db.value.EventMask;
import org.jspecify.annotations.Nullable;

/** INPA to INPL, the values A to L that they fill, and the last posted values LA to LL. */
final class Operands {
  static final int COUNT = Expression.INPUTS;

  final List<Field> links = new ArrayList<>();
  final List<Field> values = new ArrayList<>();
  private final List<Field> lastValues = new ArrayList<>();

  /**
   * Declares the fields. If {@code ranged} is true, they report the record's own HOPR and LOPR as
   * their limits.
   */
  Operands(Schema schema, boolean ranged) {
    for (char letter = 'A'; letter < 'A' + COUNT; letter++) {
      links.add(schema.inputLink("INP" + letter));
      values.add(schema.number("" + letter, DOUBLE, PROCESSES, ranged ? RANGED : UNITLESS));
      lastValues.add(schema.number("L" + letter, DOUBLE, READ_ONLY, ranged ? RANGED : UNITLESS));
    }
  }

  void loadConstants(DbRecord record) {
    for (int i = 0; i < COUNT; i++) {
      Links.loadConstant(record, links.get(i), values.get(i));
    }
  }

  boolean fetch(DbRecord record, int index) {
    return Links.fetch(record, links.get(index), values.get(index));
  }

  /** Reads every link. Returns false if any of them failed. */
  @CanIgnoreReturnValue
  boolean fetchAll(DbRecord record) {
    boolean all = true;
    for (int i = 0; i < COUNT; i++) {
      all &= fetch(record, i);
    }
    return all;
  }

  double[] toArray(DbRecord record) {
    double[] numbers = new double[COUNT];
    for (int i = 0; i < COUNT; i++) {
      numbers[i] = record.getDouble(values.get(i));
    }
    return numbers;
  }

  /** Posts the operands that changed, or all of them. */
  void post(DbRecord record, int mask, boolean all) {
    for (int i = 0; i < COUNT; i++) {
      if (all || record.differ(values.get(i), lastValues.get(i))) {
        record.post(values.get(i), mask | EventMask.CHANGE);
        record.copy(values.get(i), lastValues.get(i));
      }
    }
  }

  /** The link that fills {@code field} or its last value, or null for any other field. */
  @Nullable Field linkOf(Field field) {
    int index = Math.max(values.indexOf(field), lastValues.indexOf(field));
    return index < 0 ? null : links.get(index);
  }
}
