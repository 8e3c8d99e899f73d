package mbfb.db.records;

import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.value.DataType.LONG;
import static mbfb.db.value.DataType.SHORT;

import java.util.List;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.value.EventMask;

/**
 * The base of fanout and seq. Both select from sixteen links, and a put to their VAL only makes
 * them process.
 */
abstract class SixteenLinkType extends StandardType {
  static final List<String> SUFFIXES = List.of("0123456789ABCDEF".split(""));

  final Selection selection = new Selection(schema);
  private final Field val = schema.number("VAL", LONG, PROCESSES);
  private final Field offset = schema.number("OFFS", SHORT);
  private final Field shift = schema.initially(-1, schema.number("SHFT", SHORT));

  SixteenLinkType(String name) {
    super(name);
  }

  final int selectedLinks(DbRecord record) {
    return selection.links(record, SUFFIXES.size(), record.getInt(offset), record.getInt(shift));
  }

  /**
   * Ends the processing. It posts the alarm, and also SELN if that differs from {@code lastNumber}.
   */
  final void postAndFinish(DbRecord record, int lastNumber) {
    record.set(UDF, false);
    record.stampTime();
    int alarmMask = Alarms.commit(record);
    record.post(val, alarmMask);
    if (record.getInt(selection.number) != lastNumber) {
      record.post(selection.number, alarmMask | EventMask.CHANGE);
    }
    record.finish();
  }
}
