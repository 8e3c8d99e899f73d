package mbfb.db.records;

import static mbfb.db.value.DataType.USHORT;

import java.util.List;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.core.Schema;
import mbfb.db.value.AlarmStatus;

/** SELM, SELN and SELL: which of its links a fanout, dfanout or seq uses. */
final class Selection {
  private static final int ALL = 0;
  private static final int SPECIFIED = 1;
  private static final int MASK = 2;

  final Field number;
  private final Field mode;
  private final Field link;

  Selection(Schema schema) {
    mode = schema.menu("SELM", List.of("All", "Specified", "Mask"));
    number = schema.initially(1, schema.number("SELN", USHORT));
    link = schema.inputLink("SELL");
  }

  void loadConstant(DbRecord record) {
    Links.loadConstant(record, link, number);
  }

  void fetch(DbRecord record) {
    Links.fetch(record, link, number);
  }

  boolean takesAll(DbRecord record) {
    return record.getInt(mode) == ALL;
  }

  boolean specifiesZero(DbRecord record) {
    return record.getInt(mode) == SPECIFIED && !record.is(number);
  }

  /**
   * Returns the selected links as a bit mask. If the selection is out of range, it raises an alarm
   * and returns 0.
   *
   * @param offset what to add to SELN in the Specified mode
   * @param shift how far to shift SELN to the right in the Mask mode
   */
  int links(DbRecord record, int count, int offset, int shift) {
    int selected = record.getInt(number);
    int all = (1 << count) - 1;
    if (takesAll(record)) {
      return all;
    }
    if (record.getInt(mode) == SPECIFIED && selected + offset >= 0 && selected + offset < count) {
      return 1 << (selected + offset);
    }
    if (record.getInt(mode) == MASK && Math.abs(shift) < Short.SIZE) {
      return all & (shift >= 0 ? selected >> shift : selected << -shift);
    }
    Alarms.raiseInvalid(record, AlarmStatus.SOFT);
    return 0;
  }
}
