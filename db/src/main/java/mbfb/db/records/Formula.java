package mbfb.db.records;

import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;

import mbfb.db.calc.Expression;
import mbfb.db.calc.ExpressionException;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.core.Slot;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.db.value.ValueException;

/** A field that holds a calc expression, and its compiled form. */
final class Formula {
  private static final String DEFAULT = "0";

  final Field text;
  private final Slot<Expression> compiled;

  Formula(Schema schema, String name) {
    text = schema.initially(DEFAULT, schema.text(name, 80, PROCESSES));
    compiled = schema.slot(Expression.class);
  }

  /**
   * Compiles the field's text. If that fails, each evaluation raises a CALC alarm until a valid
   * expression is put.
   */
  void compile(DbRecord record) throws ValueException {
    compiled.set(record, null);
    try {
      compiled.set(record, Expression.compile(record.getText(text)));
    } catch (ExpressionException e) {
      throw new ValueException(String.valueOf(e.getMessage()));
    }
  }

  /** Compiles the default, if no file set the field. */
  void initialize(DbRecord record) throws ValueException {
    if (compiled.get(record) == null && record.getText(text).equals(DEFAULT)) {
      compile(record);
    }
  }

  /**
   * Evaluates the expression into {@code result} and updates UDF. If the expression is invalid, it
   * raises a CALC alarm with the message {@code failure}.
   */
  void evaluate(DbRecord record, Operands operands, Field result, String failure) {
    Expression expression = compiled.get(record);
    if (expression == null) {
      Alarms.raise(record, AlarmStatus.CALC, Severity.INVALID, failure);
      return;
    }
    double[] inputs = operands.toArray(record);
    double number = expression.evaluate(inputs, record.getDouble(result));
    if (expression.inputsAssigned() != 0) {
      for (int i = 0; i < inputs.length; i++) {
        record.set(operands.values.get(i), inputs[i]);
      }
    }
    record.set(result, number);
    record.set(UDF, Double.isNaN(number));
  }
}
