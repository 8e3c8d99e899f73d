package mbfb.db.records;

import java.util.List;
import java.util.function.Consumer;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;

/** IVOA and IVOV: what an output does while its alarm is INVALID. */
final class InvalidOutput {
  private static final int CONTINUE = 0;
  private static final int SUBSTITUTE = 2;

  private final Field action;
  private final Field substitute;

  InvalidOutput(Schema schema, Field substitute) {
    this.action =
        schema.menu(
            "IVOA", List.of("Continue normally", "Don't drive outputs", "Set output to IVOV"));
    this.substitute = substitute;
  }

  /**
   * Applies IVOA, and returns whether to write. If IVOV is to be written, it first copies IVOV to
   * {@code target} and runs {@code afterSubstitution}.
   */
  boolean apply(DbRecord record, Field target, Consumer<DbRecord> afterSubstitution) {
    if (record.getInt(action) != SUBSTITUTE) {
      return record.getInt(action) == CONTINUE;
    }
    if (substitute.kind() == Field.Kind.TEXT) {
      record.set(target, record.getText(substitute));
    } else {
      record.copy(substitute, target);
    }
    afterSubstitution.accept(record);
    return true;
  }
}
