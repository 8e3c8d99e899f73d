package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;

import java.util.List;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;

/** DOL and OMSL: the link from which an output reads its value while OMSL is closed_loop. */
final class DesiredOutput {
  final Field link;
  private final Field mode;

  DesiredOutput(Schema schema, boolean modeProcesses) {
    List<String> modes = List.of("supervisory", "closed_loop");
    link = schema.inputLink("DOL");
    mode = modeProcesses ? schema.menu("OMSL", modes, PROCESSES) : schema.menu("OMSL", modes);
  }

  boolean isClosedLoop(DbRecord record) {
    return record.getInt(mode) == 1;
  }

  /** Whether processing reads DOL. */
  boolean isFetched(DbRecord record) {
    return isClosedLoop(record) && !record.link(link).isConstant();
  }
}
