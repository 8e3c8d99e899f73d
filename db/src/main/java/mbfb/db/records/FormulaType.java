package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.Field.Trait.RANGED;
import static mbfb.db.value.DataType.DOUBLE;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.value.Metadata;
import mbfb.db.value.ValueException;

/** The base of calc and calcout, whose VAL is an expression of twelve inputs. */
abstract class FormulaType extends StandardType {
  final Field val = schema.number("VAL", DOUBLE, RANGED);
  final Formula formula = new Formula(schema, "CALC");
  final Operands operands = new Operands(schema, false);
  final AnalogFields analog;

  FormulaType(String name, boolean filtersAlarms) {
    super(name);
    analog = include(new AnalogFields(schema, val, filtersAlarms));
  }

  @Override
  protected void checkLoaded(DbRecord record, Field field) throws ValueException {
    if (field == formula.text) {
      formula.compile(record);
    }
  }

  @Override
  protected void initialize(DbRecord record) throws ValueException {
    operands.loadConstants(record);
    formula.initialize(record);
  }

  /** Reads the inputs and, if all of them worked, evaluates CALC. */
  final void calculate(DbRecord record, String failure) {
    record.set(PACT, true);
    if (operands.fetchAll(record)) {
      formula.evaluate(record, operands, val, failure);
    }
  }

  /** Publishes the alarm, VAL and the operands, and returns the mask that VAL was posted with. */
  @CanIgnoreReturnValue
  final int postMonitors(DbRecord record) {
    int alarmMask = Alarms.commit(record);
    int mask = analog.deadbands.post(record, alarmMask);
    operands.post(record, mask, alarmMask != 0);
    return mask;
  }

  @Override
  protected int precisionOf(DbRecord record, Field field, int fallback) {
    Field link = operands.linkOf(field);
    Metadata source = link == null ? null : record.link(link).describe();
    return source != null
        ? source.precision
        : super.precisionOf(record, link == null ? field : val, fallback);
  }

  @Override
  protected void describe(DbRecord record, Field field, Metadata metadata) {
    super.describe(record, field, metadata);
    Field link = operands.linkOf(field);
    if (link != null) {
      Display.describeAsSource(record.link(link), metadata);
    }
  }
}
