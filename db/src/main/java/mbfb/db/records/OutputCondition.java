package mbfb.db.records;

import java.util.List;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;

/** OOPT: for which values, or changes of value, a longout or calcout writes. */
final class OutputCondition {
  private final Field option;
  private final Field value;
  private final Field previous;

  OutputCondition(Schema schema, Field value) {
    this.value = value;
    previous = schema.number("PVAL", value.type());
    option =
        schema.menu(
            "OOPT",
            List.of(
                "Every Time",
                "On Change",
                "When Zero",
                "When Non-zero",
                "Transition To Zero",
                "Transition To Non-zero"));
  }

  /** Takes the present value as the previous one. */
  void remember(DbRecord record) {
    record.copy(value, previous);
  }

  /**
   * Returns whether OOPT asks for a write now, and stores the value as the previous one. Only a
   * change of more than {@code deadband} counts as a change.
   */
  boolean advance(DbRecord record, double deadband) {
    double now = record.getDouble(value);
    double before = record.getDouble(previous);
    remember(record);
    return switch (record.getInt(option)) {
      case 0 -> true;
      case 1 -> !(Math.abs(now - before) <= deadband);
      case 2 -> now == 0;
      case 3 -> now != 0;
      case 4 -> now == 0 && before != 0;
      case 5 -> now != 0 && before == 0;
      default -> false;
    };
  }
}
