package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.RANGED;
import static mbfb.db.value.DataType.DOUBLE;

import java.util.List;
import java.util.stream.Stream;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.value.Metadata;

/** dfanout: writes its value to up to eight links. */
final class DfanoutType extends StandardType {
  private final Field val = schema.number("VAL", DOUBLE, PROCESSES, RANGED);
  private final List<Field> outputs =
      Stream.of("ABCDEFGH".split("")).map(letter -> schema.outputLink("OUT" + letter)).toList();
  private final Selection selection = new Selection(schema);
  private final DesiredOutput desired = new DesiredOutput(schema, false);
  private final AnalogFields analog = include(new AnalogFields(schema, val, false));

  DfanoutType() {
    super("dfanout");
  }

  @Override
  protected void initialize(DbRecord record) {
    selection.loadConstant(record);
    if (Links.loadConstant(record, desired.link, val)) {
      record.set(UDF, Double.isNaN(record.getDouble(val)));
    }
  }

  @Override
  protected void process(DbRecord record) {
    boolean failed = desired.isFetched(record) && !Links.fetch(record, desired.link, val);
    if (desired.isFetched(record) && !failed) {
      record.set(UDF, Double.isNaN(record.getDouble(val)));
    }
    record.set(PACT, true);
    record.stampTime();
    selection.fetch(record);
    checkAlarms(record);
    // In a dfanout, SELN counts the links from 1, and 0 selects none.
    int selected =
        selection.specifiesZero(record) ? 0 : selection.links(record, outputs.size(), -1, 0);
    for (int left = selected; left != 0; left &= left - 1) {
      Links.send(record, outputs.get(Integer.numberOfTrailingZeros(left)), val);
    }
    analog.deadbands.post(record, Alarms.commit(record));
    record.finish();
    if (failed) {
      record.markFailed();
    }
  }

  @Override
  protected void describe(DbRecord record, Field field, Metadata metadata) {
    super.describe(record, field, metadata);
    if (analog.limits.isLimit(field)) {
      Display.showTypeRange(field, metadata.control);
    }
  }
}
