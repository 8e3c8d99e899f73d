package mbfb.db.core;

import java.util.List;
import mbfb.db.load.Problems;
import mbfb.db.value.DataType;
import mbfb.db.value.NumberParser;
import mbfb.db.value.ValueException;

/** Sets a field to the text that a database file gives it. */
final class FieldLoader {
  private FieldLoader() {}

  static Field fieldOf(RecordType type, String name) throws ValueException {
    Field field = type.schema().find(name);
    if (field == null) {
      throw new ValueException(
          type.name()
              + " records have no such field"
              + Problems.suggestion(name, type.schema().names()));
    }
    return field;
  }

  /** Sets any field. A link can be set only once all records are known and prepared. */
  static void set(DbRecord record, Field field, String text) throws ValueException {
    if (field == DbCommon.NAME
        || field == DbCommon.RTYP
        || field == DbCommon.PACT
        || field.kind() == Field.Kind.ARRAY) {
      throw new ValueException("a file cannot set this field");
    }
    if (field.is(Field.Trait.LONG_STRING)) {
      throw new ValueException(
          "a file sets a long string through a link such as {const: \"text\"}");
    }
    switch (field.kind()) {
      case NUMBER -> record.setBits(field, NumberParser.parseField(text, field.type()));
      case MENU -> record.setBits(field, choice(record, field, text));
      case TEXT -> record.objects[field.slot] = requireShorter(text, field.size());
      default ->
          record.objects[field.slot] =
              Links.parse(record, field, requireShorter(text, field.size()));
    }
    if (field == record.type().value()) {
      record.set(DbCommon.UDF, false);
    }
    record.type().checkLoaded(record, field);
  }

  private static String requireShorter(String text, int size) throws ValueException {
    if (text.length() >= size) {
      throw new ValueException(
          "the text has " + text.length() + " bytes, and the field holds " + (size - 1));
    }
    return text;
  }

  private static long choice(DbRecord record, Field field, String text) throws ValueException {
    List<String> labels = FieldAccess.labels(record, field);
    List<String> choices =
        field == DbCommon.DTYP
            ? labels.stream().filter(record.type()::takesDevice).toList()
            : labels;
    if (text.isEmpty() || choices.contains(text)) {
      return text.isEmpty() ? 0 : labels.indexOf(text);
    }
    if (NumberParser.exactly(text) != null) {
      long number = NumberParser.parseField(text, DataType.ENUM);
      if (number < labels.size() || number == DataType.ENUM.highest()) {
        return number;
      }
    }
    String advice = Problems.suggestion(text, choices);
    if (advice.isEmpty()) {
      advice =
          choices.isEmpty()
              ? "; " + record.type().name() + " records have none"
              : "; the choices are " + choices;
    }
    throw new ValueException('"' + text + "\" is not a choice" + advice);
  }
}
