package mbfb.db.records;

import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.PROPERTY;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.ULONG;
import static mbfb.db.value.DataType.USHORT;

import java.util.ArrayList;
import java.util.List;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Menus;
import mbfb.db.core.Schema;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.EventMask;

/** The names and alarm severities of an enum VAL's two or sixteen states. */
final class States {
  private static final int LABEL_SIZE = 26;
  private static final List<String> PREFIXES =
      List.of(
          "ZR", "ON", "TW", "TH", "FR", "FV", "SX", "SV", "EI", "NI", "TE", "EL", "TV", "TT", "FT",
          "FF");
  private static final int UNKNOWN = 0xFFFF;

  private final Field value;
  private final List<Field> labels = new ArrayList<>();
  private final List<Field> severities = new ArrayList<>();

  /** The raw value of each state, ZRVL to FFVL. The list is empty in a record with two states. */
  private final List<Field> codes = new ArrayList<>();

  private final Field changeSeverity;
  private final Field lastAlarmed;

  private States(Schema schema, Field value) {
    this.value = value;
    changeSeverity = schema.menu("COSV", Menus.SEVERITY, PROCESSES);
    lastAlarmed = schema.number("LALM", USHORT, READ_ONLY);
  }

  static States two(Schema schema, Field value) {
    States states = new States(schema, value);
    for (String prefix : List.of("Z", "O")) {
      states.labels.add(schema.text(prefix + "NAM", LABEL_SIZE, PROCESSES, PROPERTY));
      states.severities.add(schema.menu(prefix + "SV", Menus.SEVERITY, PROCESSES));
    }
    return states;
  }

  static States sixteen(Schema schema, Field value) {
    States states = new States(schema, value);
    for (String prefix : PREFIXES) {
      states.codes.add(schema.number(prefix + "VL", ULONG, PROCESSES));
      states.labels.add(schema.text(prefix + "ST", LABEL_SIZE, PROCESSES, PROPERTY));
      states.severities.add(schema.menu(prefix + "SV", Menus.SEVERITY, PROCESSES));
    }
    states.severities.add(schema.menu("UNSV", Menus.SEVERITY, PROCESSES));
    return states;
  }

  void initialize(DbRecord record) {
    record.copy(value, lastAlarmed);
  }

  /** Whether any of the sixteen states has a label or a code. */
  boolean areDefined(DbRecord record) {
    return codes.stream().anyMatch(record::is)
        || labels.stream().anyMatch(label -> !record.getText(label).isEmpty());
  }

  /**
   * Returns the labels that clients see, up to the last one that is not empty. A two-state record
   * with no labels returns two empty ones.
   */
  List<String> offered(DbRecord record) {
    List<String> texts = labels.stream().map(record::getText).toList();
    int count = texts.size();
    while (count > 0 && texts.get(count - 1).isEmpty()) {
      count--;
    }
    return count == 0 && codes.isEmpty() ? texts : texts.subList(0, count);
  }

  String text(DbRecord record, int state) {
    if (state < labels.size()) {
      return record.getText(labels.get(state));
    }
    return codes.isEmpty() ? "Illegal_Value" : "Illegal Value";
  }

  int named(DbRecord record, String text) {
    return codes.isEmpty() || areDefined(record)
        ? labels.stream().map(record::getText).toList().indexOf(text)
        : -1;
  }

  /** Returns the first state with this raw value, or 65535 if there is none. */
  int withCode(DbRecord record, long code) {
    for (int state = 0; state < codes.size(); state++) {
      if (record.getBits(codes.get(state)) == code) {
        return state;
      }
    }
    return UNKNOWN;
  }

  /** Returns the raw value of the present state, or -1 if VAL is beyond the sixteen states. */
  long code(DbRecord record) {
    int state = record.getInt(value);
    return state < codes.size() ? record.getBits(codes.get(state)) : -1;
  }

  /** Raises the alarm of the present state, and that of a change of state. */
  void checkAlarms(DbRecord record) {
    Alarms.raise(
        record,
        AlarmStatus.STATE,
        severities.get(Math.min(record.getInt(value), severities.size() - 1)));
    if (record.differ(value, lastAlarmed)) {
      // As in Base, a sixteen-state record keeps its change-of-state alarm until the old state
      // returns.
      if (!Alarms.raise(record, AlarmStatus.COS, changeSeverity) || codes.isEmpty()) {
        record.copy(value, lastAlarmed);
      }
    }
  }

  /**
   * Handles a put to a state's label or raw value: updates SDEF, which is {@code defined}, and
   * posts a changed label.
   */
  void afterPut(DbRecord record, Field field, Field defined) {
    int state = field == value ? -1 : labels.indexOf(field);
    if (state >= 0 || (field != value && codes.contains(field))) {
      record.set(defined, areDefined(record));
    }
    if (state == record.getInt(value)) {
      record.post(value, EventMask.CHANGE);
    }
  }
}
