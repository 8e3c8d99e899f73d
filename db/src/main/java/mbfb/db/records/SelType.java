package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.RANGED;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.USHORT;

import java.util.Arrays;
import java.util.List;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.EventMask;

/** sel: picks one of twelve inputs by number, or the highest, lowest or median. */
final class SelType extends StandardType {
  private static final int SPECIFIED = 0;
  private static final int HIGHEST = 1;
  private static final int LOWEST = 2;
  private static final int MEDIAN = 3;

  private final Field val = schema.number("VAL", DOUBLE, READ_ONLY, RANGED);
  private final Field mode =
      schema.menu("SELM", List.of("Specified", "High Signal", "Low Signal", "Median Signal"));
  private final Field number = schema.number("SELN", USHORT);
  private final Field lastNumber = schema.number("NLST", USHORT, READ_ONLY);
  private final Field numberLink = schema.inputLink("NVL");
  private final Operands operands = new Operands(schema, true);
  private final AnalogFields analog =
      include(new AnalogFields(schema, val, false, new Display(schema, DOUBLE, false)));

  SelType() {
    super("sel");
  }

  /** Starts all inputs as NaN, which marks an input that is not in use. */
  @Override
  protected void initialize(DbRecord record) {
    Links.loadConstant(record, numberLink, number);
    operands.values.forEach(operand -> record.set(operand, Double.NaN));
    operands.loadConstants(record);
  }

  @Override
  protected void process(DbRecord record) {
    record.set(PACT, true);
    if (fetch(record)) {
      select(record, operands.toArray(record));
    }
    record.stampTime();
    checkAlarms(record);
    int mask = analog.deadbands.post(record, Alarms.commit(record)) | EventMask.CHANGE;
    record.postIfChanged(number, lastNumber, mask);
    operands.post(record, mask, false);
    record.finish();
  }

  /**
   * Reads the inputs, and returns whether to go on and select. In the modes that compare inputs, a
   * broken link raises an alarm but does not stop the selection.
   */
  private boolean fetch(DbRecord record) {
    if (record.getInt(mode) != SPECIFIED) {
      operands.fetchAll(record);
      return true;
    }
    return Links.fetch(record, numberLink, number)
        && (record.getInt(number) >= Operands.COUNT
            || operands.fetch(record, record.getInt(number)));
  }

  private void select(DbRecord record, double[] inputs) {
    int chosen = record.getInt(number);
    switch (record.getInt(mode)) {
      case SPECIFIED -> {
        if (chosen < inputs.length) {
          show(record, inputs[chosen]);
        } else {
          Alarms.raiseInvalid(record, AlarmStatus.SOFT);
        }
      }
      case HIGHEST -> selectExtreme(record, inputs, 1);
      case LOWEST -> selectExtreme(record, inputs, -1);
      case MEDIAN -> {
        double[] sorted =
            Arrays.stream(inputs).filter(input -> !Double.isNaN(input)).sorted().toArray();
        record.set(number, sorted.length);
        show(record, sorted.length == 0 ? Double.NaN : sorted[sorted.length / 2]);
      }
      default -> Alarms.raiseInvalid(record, AlarmStatus.CALC);
    }
  }

  private void selectExtreme(DbRecord record, double[] inputs, int sign) {
    double best = Double.NEGATIVE_INFINITY;
    for (int i = 0; i < inputs.length; i++) {
      if (sign * inputs[i] > best) {
        best = sign * inputs[i];
        record.set(number, i);
      }
    }
    show(record, sign * best);
  }

  private void show(DbRecord record, double selected) {
    record.set(val, selected);
    record.set(UDF, Double.isNaN(selected));
  }
}
