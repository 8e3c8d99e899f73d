package mbfb.db.records;

import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.value.ValueException;

/** calc: evaluates an expression. */
final class CalcType extends FormulaType {
  CalcType() {
    super("calc", true);
  }

  @Override
  protected void process(DbRecord record) {
    calculate(record, "");
    record.stampTime();
    checkAlarms(record);
    postMonitors(record);
    record.finish();
  }

  @Override
  protected void afterPut(DbRecord record, Field field) throws ValueException {
    if (field == formula.text) {
      formula.compile(record);
    }
  }
}
