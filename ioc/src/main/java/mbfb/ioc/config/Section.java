package mbfb.ioc.config;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import mbfb.db.load.Location;
import mbfb.db.load.Problems;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/**
 * One table of a TOML file. A wrong value is noted as a problem and then treated as absent, so that
 * one reading finds every mistake.
 */
final class Section {
  private final Path file;
  private final Problems problems;
  private final String title;
  private final int line;
  private final TomlTable table;
  private final Set<String> known = new LinkedHashSet<>();
  private final Set<String> missing = new LinkedHashSet<>();

  Section(Path file, Problems problems, TomlTable table) {
    this(file, problems, "", 0, table);
  }

  private Section(Path file, Problems problems, String title, int line, TomlTable table) {
    this.file = file;
    this.problems = problems;
    this.title = title;
    this.line = line;
    this.table = table;
  }

  Optional<Section> section(String key) {
    return get(key, TomlTable.class, "a table, written [" + key + "]")
        .map(inner -> new Section(file, problems, "[" + key + "]", lineOf(key), inner));
  }

  /** Notes each of these keys that is absent, for {@link #finish} to report. */
  void require(String... keys) {
    for (String key : keys) {
      if (!table.contains(List.of(key))) {
        missing.add(key);
      }
    }
  }

  Optional<String> text(String key) {
    return get(key, String.class, "text in quotes");
  }

  List<String> texts(String key) {
    String wanted = "a list of texts in quotes";
    List<Object> items = get(key, TomlArray.class, wanted).map(TomlArray::toList).orElse(List.of());
    if (!items.stream().allMatch(String.class::isInstance)) {
      problem(key, key + " must be " + wanted);
      return List.of();
    }
    return items.stream().map(String.class::cast).toList();
  }

  /** Reads a list of exactly this many whole numbers. It is empty if the key is absent. */
  List<Integer> numbers(String key, int count, int min, int max) {
    String wanted = "a list of %d whole numbers from %d to %d".formatted(count, min, max);
    Optional<List<Object>> items = get(key, TomlArray.class, wanted).map(TomlArray::toList);
    List<Integer> numbers = new ArrayList<>();
    for (Object item : items.orElse(List.of())) {
      if (item instanceof Long number && number >= min && number <= max) {
        numbers.add(number.intValue());
      }
    }
    if (items.isPresent() && (items.get().size() != count || numbers.size() != count)) {
      problem(key, key + " must be " + wanted);
      return List.of();
    }
    return numbers;
  }

  boolean flag(String key) {
    return flag(key, false);
  }

  boolean flag(String key, boolean fallback) {
    return get(key, Boolean.class, "true or false").orElse(fallback);
  }

  /** Reads a path. A relative one starts from the configuration file's directory. */
  Optional<Path> path(String key) {
    try {
      return text(key).map(path -> file.toAbsolutePath().resolveSibling(path));
    } catch (InvalidPathException e) {
      problem(key, key + " is not a path: " + e.getReason());
      return Optional.empty();
    }
  }

  OptionalLong number(String key, long min, long max) {
    Optional<Long> value = get(key, Long.class, "a whole number without quotes");
    if (value.isPresent() && (value.get() < min || value.get() > max)) {
      String number = max > 0xFFFFF && value.get() >= 0 ? "0x%X" : "%d";
      problem(
          key,
          ("%s " + number + " is out of range " + number + ".." + number)
              .formatted(key, value.get(), min, max));
      return OptionalLong.empty();
    }
    return value.stream().mapToLong(Long::longValue).findFirst();
  }

  /** Reads a value that must be one of {@code words}, in upper or lower case. */
  Optional<String> choice(String key, List<String> words) {
    Optional<String> given = text(key);
    Optional<String> word =
        given.flatMap(text -> words.stream().filter(text::equalsIgnoreCase).findFirst());
    if (given.isPresent() && word.isEmpty()) {
      problem(
          key,
          "%s \"%s\" is not one of %s"
              .formatted(key, Toml.tomlEscape(given.get()), String.join(", ", words)));
    }
    return word;
  }

  /**
   * Reads a value that must be one of two words, and returns whether it is the second. The first is
   * the default.
   */
  boolean isSecond(String key, String first, String second) {
    return choice(key, List.of(first, second)).filter(second::equals).isPresent();
  }

  void problem(String key, String message) {
    problems.add(location(key), message);
  }

  Location location(String key) {
    return new Location(file.toString(), lineOf(key));
  }

  /**
   * Reports the keys that were never read as unknown. It then reports the missing keys, except
   * those of which an unknown key looks like a misspelling.
   */
  void finish() {
    for (String key : table.keySet()) {
      if (!known.contains(key)) {
        String hint = Problems.suggestion(key, known);
        missing.removeIf(wanted -> !Problems.suggestion(key, Set.of(wanted)).isEmpty());
        problem(
            key,
            "unknown key "
                + Toml.tomlEscape(key)
                + (title.isEmpty() ? "" : " in " + title)
                + (hint.isEmpty() ? "; the keys are " + String.join(", ", known) : hint));
      }
    }
    reportMissing();
  }

  void reportMissing() {
    missing.forEach(
        key ->
            problem(
                key,
                title.isEmpty() ? "there is no [" + key + "] table" : title + " needs " + key));
  }

  private <T> Optional<T> get(String key, Class<T> type, String wanted) {
    known.add(key);
    Object value = table.get(List.of(key));
    if (value != null && !type.isInstance(value)) {
      problem(key, key + " must be " + wanted);
    }
    return Optional.ofNullable(value).filter(type::isInstance).map(type::cast);
  }

  private int lineOf(String key) {
    TomlPosition position = table.inputPositionOf(List.of(key));
    return position == null ? line : position.line();
  }
}
