package mbfb.db.records;

import static java.util.Objects.requireNonNull;
import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.LONG;
import static mbfb.db.value.DataType.USHORT;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbCommon;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.value.EventMask;
import mbfb.db.value.Metadata;
import mbfb.db.value.ValueException;

/** calcout: evaluates an expression and, on a condition and after a delay, writes a result. */
final class CalcoutType extends FormulaType {
  private static final List<String> LINK_STATES =
      List.of("Ext PV NC", "Ext PV OK", "Local PV", "Constant");

  private final Field out = schema.outputLink("OUT");
  private final Field output = schema.number("OVAL", DOUBLE, Field.Trait.LEVEL_ZERO);
  private final Field lastOutput = schema.number("POVL", DOUBLE, Field.Trait.LEVEL_ZERO);
  private final Field delay = schema.number("ODLY", DOUBLE, Field.Trait.LEVEL_ZERO);
  private final Field delaying = schema.number("DLYA", USHORT, READ_ONLY);
  private final Field usesOutputFormula = schema.menu("DOPT", List.of("Use CALC", "Use OCAL"));
  private final Formula outputFormula = new Formula(schema, "OCAL");
  private final Field formulaError = schema.number("CLCV", LONG);
  private final Field outputFormulaError = schema.number("OCLV", LONG);
  private final Field event = schema.text("OEVT", 40, Field.Trait.LEVEL_ZERO);
  private final OutputCondition condition = new OutputCondition(schema, val);
  private final InvalidOutput invalid = new InvalidOutput(schema, schema.number("IVOV", DOUBLE));

  /** Maps each link to the field that shows its state: INAV to INLV, and OUTV. */
  private final Map<Field, Field> linkStates = new LinkedHashMap<>();

  CalcoutType() {
    super("calcout", false);
    for (Field link : operands.links) {
      linkStates.put(link, schema.menu("IN" + link.name().charAt(3) + "V", LINK_STATES, READ_ONLY));
    }
    linkStates.put(out, schema.menu("OUTV", LINK_STATES, READ_ONLY));
  }

  @Override
  protected List<String> deviceNames() {
    return List.of("Soft Channel", DeviceType.ASYNC_SOFT);
  }

  @Override
  protected boolean isAsyncLink(DbRecord record, Field link) {
    return link == out && record.getInt(DbCommon.DTYP) == 1;
  }

  @Override
  protected void checkLoaded(DbRecord record, Field field) throws ValueException {
    super.checkLoaded(record, field);
    if (field == outputFormula.text) {
      outputFormula.compile(record);
    }
  }

  @Override
  protected void initialize(DbRecord record) throws ValueException {
    super.initialize(record);
    outputFormula.initialize(record);
    linkStates.keySet().forEach(link -> showLinkState(record, link));
    condition.remember(record);
    analog.initialize(record);
    record.copy(output, lastOutput);
  }

  @Override
  protected void process(DbRecord record) {
    boolean writes = record.is(delaying);
    if (record.is(PACT)) {
      record.stampTime();
      if (writes) {
        showDelaying(record, false);
      }
    } else {
      calculate(record, "calcPerform");
      checkAlarms(record);
      record.stampTime();
      writes = condition.advance(record, analog.deadbands.monitorBand(record));
      if (writes && record.getDouble(delay) > 0) {
        showDelaying(record, true);
        record.engine().after(record.getDouble(delay), record::resume);
        return;
      }
    }
    if (writes) {
      // A write that waits for a put-callback sets PACT again.
      record.set(PACT, false);
      write(record);
      if (record.is(PACT)) {
        return;
      }
      record.set(PACT, true);
    }
    record.postIfChanged(output, lastOutput, postMonitors(record) | EventMask.CHANGE);
    record.finish();
  }

  private void write(DbRecord record) {
    if (record.is(usesOutputFormula)) {
      outputFormula.evaluate(record, operands, output, "OCAL calcPerform");
    } else {
      record.copy(val, output);
    }
    Alarms.raiseIfUndefined(record);
    if (!Alarms.isInvalidSoFar(record) || invalid.apply(record, output, unused -> {})) {
      Links.send(record, out, output);
      record.engine().scanner().postEvent(record.getText(event));
    }
  }

  private void showDelaying(DbRecord record, boolean active) {
    record.set(delaying, active);
    record.post(delaying, EventMask.VALUE);
  }

  @Override
  protected void afterPut(DbRecord record, Field field) {
    if (field == formula.text) {
      recompile(record, formula, formulaError);
    } else if (field == outputFormula.text) {
      recompile(record, outputFormula, outputFormulaError);
    } else if (linkStates.containsKey(field)) {
      int index = operands.links.indexOf(field);
      if (index >= 0 && record.link(field).isConstant()) {
        Links.loadConstant(record, field, operands.values.get(index));
        record.post(operands.values.get(index), EventMask.VALUE);
      }
      showLinkState(record, field);
    }
  }

  /**
   * Compiles a changed expression. Unlike in a calc record, a bad one does not fail the put; CLCV
   * or OCLV shows the error.
   */
  private static void recompile(DbRecord record, Formula changed, Field error) {
    try {
      changed.compile(record);
      record.set(error, 0);
    } catch (ValueException e) {
      record.set(error, -1);
    }
    record.post(error, EventMask.VALUE);
  }

  @Override
  protected void linkStateChanged(DbRecord record, Field link) {
    Field state = linkStates.get(link);
    if (state != null && record.getInt(state) != stateIndex(record, link)) {
      showLinkState(record, link);
    }
  }

  private void showLinkState(DbRecord record, Field link) {
    Field state = requireNonNull(linkStates.get(link));
    record.set(state, stateIndex(record, link));
    record.post(state, EventMask.VALUE);
  }

  private static int stateIndex(DbRecord record, Field link) {
    return switch (record.link(link).state()) {
      case DISCONNECTED -> 0;
      case CONNECTED -> 1;
      case LOCAL -> 2;
      case CONSTANT -> 3;
    };
  }

  @Override
  protected int precisionOf(DbRecord record, Field field, int fallback) {
    return field == delay ? Display.DELAY_PRECISION : super.precisionOf(record, field, fallback);
  }

  @Override
  protected void describe(DbRecord record, Field field, Metadata metadata) {
    super.describe(record, field, metadata);
    if (field == delay) {
      Display.describeDelay(metadata);
      metadata.display.low = 0;
    }
  }
}
