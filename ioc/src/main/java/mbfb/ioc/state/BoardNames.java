package mbfb.ioc.state;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.db.value.ValueText;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * Converts between the boards' fields and the entries of a settings file, which have the names of
 * the PVs. The 16 taps are one entry.
 */
record BoardNames(String prefix) {
  private static final Logger LOG = LogManager.getLogger(BoardNames.class);
  static final String FILTER = "FIR";

  /** Returns the names of the settings that pass a test. */
  Set<String> names(Predicate<Field> test) {
    return Stream.of(BoardType.values())
        .flatMap(
            type -> Field.settingsOf(type).stream().filter(test).map(field -> nameOf(type, field)))
        .collect(Collectors.toSet());
  }

  /** Replaces a board's entries with these fields. */
  void encode(BoardType type, Map<Field, Integer> fields, Map<String, Value> entries) {
    partsByName(type)
        .forEach(
            (name, parts) -> {
              if (!fields.keySet().containsAll(parts)) {
                entries.remove(name);
                return;
              }
              int[] numbers =
                  parts.stream().mapToInt(part -> fields.getOrDefault(part, 0)).toArray();
              entries.put(
                  name,
                  numbers.length == 1
                      ? Value.of((long) numbers[0])
                      : Value.of(Elements.of(numbers)));
            });
  }

  /**
   * Returns a board's fields from the entries. It takes every value that the board can have held.
   *
   * @param problems is given a sentence for each entry that cannot be used
   */
  Map<Field, Integer> decode(BoardType type, Map<String, Value> entries, List<String> problems) {
    Map<Field, Integer> fields = new EnumMap<>(Field.class);
    partsByName(type)
        .forEach(
            (name, parts) -> {
              Value value = entries.get(name);
              if (value == null) {
                return;
              }
              try {
                fields.putAll(decode(name, parts, value));
              } catch (ValueException | RefusedException e) {
                problems.add(
                    "cannot restore %s to %s: %s"
                        .formatted(name, ValueText.format(value, parts.size()), e.getMessage()));
              }
            });
    return fields;
  }

  private static Map<Field, Integer> decode(String name, List<Field> parts, Value value)
      throws ValueException, RefusedException {
    if (value.length() != parts.size() || value.type() == DataType.STRING) {
      throw new ValueException(
          "it takes " + parts.size() + (parts.size() == 1 ? " number" : " numbers"));
    }
    double[] numbers = value.toElements(DataType.DOUBLE, parts.size(), 0).toDoubles();
    Map<Field, Integer> fields = new EnumMap<>(Field.class);
    for (int i = 0; i < numbers.length; i++) {
      Field field = parts.get(i);
      fields.put(field, field.checkFits(numbers[i]));
      if (numbers[i] > field.max()) {
        LOG.warn(
            "{} is saved as {}, which is above the manual's limit of {}",
            name,
            fields.get(field),
            field.max());
      }
    }
    return fields;
  }

  private Map<String, List<Field>> partsByName(BoardType type) {
    return Field.settingsOf(type).stream()
        .collect(Collectors.groupingBy(field -> nameOf(type, field)));
  }

  private String nameOf(BoardType type, Field field) {
    return prefix + type + ":" + (Field.TAPS.contains(field) ? FILTER : field.name());
  }
}
