package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.SHORT;
import static mbfb.db.value.DataType.USHORT;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.value.EventMask;
import mbfb.db.value.Metadata;

/** seq: up to sixteen steps, each of which waits, reads a value and writes it. */
final class SeqType extends SixteenLinkType {
  private record Step(Field delay, Field source, Field value, Field target) {}

  private final Field lastNumber = schema.number("OLDN", USHORT);
  private final Field precision = schema.number("PREC", SHORT);
  private final List<Step> steps =
      SUFFIXES.stream()
          .map(
              suffix ->
                  new Step(
                      schema.number("DLY" + suffix, DOUBLE),
                      schema.inputLink("DOL" + suffix),
                      schema.number("DO" + suffix, DOUBLE),
                      schema.outputLink("LNK" + suffix)))
          .toList();

  SeqType() {
    super("seq");
  }

  @Override
  protected void initialize(DbRecord record) {
    selection.loadConstant(record);
    steps.forEach(step -> Links.loadConstant(record, step.source(), step.value()));
    record.copy(selection.number, lastNumber);
  }

  @Override
  protected void process(DbRecord record) {
    record.set(PACT, true);
    if (!selection.takesAll(record)) {
      selection.fetch(record);
    }
    int selected = selectedLinks(record);
    Deque<Step> toDo = new ArrayDeque<>();
    for (int i = 0; i < steps.size(); i++) {
      Step step = steps.get(i);
      boolean linked =
          !record.link(step.source()).isConstant() || !record.link(step.target()).isConstant();
      if (linked && (selected & (1 << i)) != 0) {
        toDo.add(step);
      }
    }
    continueWith(record, toDo);
  }

  /**
   * Schedules the next step. Even a step with no delay runs later, so a seq record is always
   * asynchronous.
   */
  private void continueWith(DbRecord record, Deque<Step> toDo) {
    Step step = toDo.poll();
    if (step == null) {
      int last = record.getInt(lastNumber);
      record.copy(selection.number, lastNumber);
      postAndFinish(record, last);
      return;
    }
    record
        .engine()
        .after(
            record.getDouble(step.delay()),
            () -> {
              run(record, step);
              continueWith(record, toDo);
            });
  }

  private static void run(DbRecord record, Step step) {
    double before = record.getDouble(step.value());
    Links.fetch(record, step.source(), step.value());
    record.stampTime();
    Links.send(record, step.target(), step.value());
    if (before != record.getDouble(step.value())) {
      record.post(step.value(), EventMask.CHANGE);
    }
  }

  @Override
  protected int precisionOf(DbRecord record, Field field, int fallback) {
    for (Step step : steps) {
      Metadata source = field == step.value() ? record.link(step.source()).describe() : null;
      if (source != null) {
        return source.precision;
      }
      if (field == step.delay()) {
        return Display.DELAY_PRECISION;
      }
    }
    return Display.precisionOf(record, field, precision);
  }

  @Override
  protected void describe(DbRecord record, Field field, Metadata metadata) {
    Display.showTypeRange(field, metadata.display);
    Display.showTypeRange(field, metadata.control);
    for (Step step : steps) {
      if (field == step.delay()) {
        Display.describeDelay(metadata);
        metadata.display.set(0, 10);
      } else if (field == step.value()) {
        Display.describeAsSource(record.link(step.source()), metadata);
      }
    }
  }
}
