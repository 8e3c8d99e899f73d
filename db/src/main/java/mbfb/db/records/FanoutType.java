package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;

import java.util.List;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;

/** fanout: processes up to sixteen records. */
final class FanoutType extends SixteenLinkType {
  private final List<Field> links =
      SUFFIXES.stream().map(suffix -> schema.forwardLink("LNK" + suffix)).toList();

  FanoutType() {
    super("fanout");
  }

  @Override
  protected void initialize(DbRecord record) {
    selection.loadConstant(record);
  }

  @Override
  protected void process(DbRecord record) {
    int lastNumber = record.getInt(selection.number);
    record.set(PACT, true);
    selection.fetch(record);
    for (int left = selectedLinks(record); left != 0; left &= left - 1) {
      record.link(links.get(Integer.numberOfTrailingZeros(left))).forward(record);
    }
    postAndFinish(record, lastNumber);
  }
}
