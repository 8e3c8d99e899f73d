package mbfb.ioc.config;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import mbfb.db.load.LoadException;
import mbfb.db.load.Problems;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlTable;

/**
 * Makes a new configuration file from a valid one. It keeps every key that is not set anew, but not
 * the comments or the layout. An editor is not thread-safe.
 */
public final class ConfigEditor {
  private static final int WIDTH = 100;
  private static final String TOP = "";

  /** The keys whose relative paths start from the file's directory. */
  private static final Set<String> PATHS = Set.of("lock_dir", "device", "library");

  private static final Set<String> ADDRESSES = Set.of("base", "offset", "ram_offset");

  private record Entry(Optional<String> value, String comment) {}

  private final Path source;
  private final boolean moves;
  private final List<String> remarks = new ArrayList<>();
  private final Map<String, Map<String, Entry>> tables = new LinkedHashMap<>();

  /**
   * Reads a file that {@link ConfigFile#read} accepts.
   *
   * @param target where the new file will lie. If that is another directory, relative paths are
   *     made absolute, so that they still lead to the same files.
   */
  public ConfigEditor(Path source, Path target) throws LoadException {
    this.source = source.toAbsolutePath();
    moves = !Objects.equals(this.source.getParent(), target.toAbsolutePath().getParent());
    set(TOP, "version", Optional.of(String.valueOf(ConfigFile.VERSION)), "");
    copy(TOP, ConfigFile.parse(source, new Problems()));
  }

  /** Adds a paragraph to the comment at the top of the file. */
  public void addRemark(String text) {
    remarks.add(text);
  }

  /**
   * Sets a key, with a comment above it.
   *
   * @param value the value in TOML, or nothing to leave only the comment
   */
  public void set(String table, String key, Optional<String> value, String comment) {
    tables
        .computeIfAbsent(table, name -> new LinkedHashMap<>())
        .put(key, new Entry(value, comment));
  }

  public String text() {
    StringBuilder text = new StringBuilder();
    text.append(remarks.stream().map(ConfigEditor::comment).collect(Collectors.joining("#\n")));
    tables.forEach(
        (table, entries) -> {
          text.append(table.equals(TOP) ? "\n" : "\n[" + table + "]\n");
          entries.forEach(
              (key, entry) -> {
                text.append(comment(entry.comment()));
                entry.value().ifPresent(value -> text.append(key + " = " + value + "\n"));
              });
        });
    return text.toString();
  }

  private void copy(String name, TomlTable table) {
    for (Map.Entry<String, Object> entry : table.entrySet()) {
      if (entry.getValue() instanceof TomlTable inner) {
        copy(entry.getKey(), inner);
      } else {
        set(name, entry.getKey(), Optional.of(format(entry.getKey(), entry.getValue())), "");
      }
    }
  }

  private String format(String key, Object value) {
    if (value instanceof TomlArray array) {
      return array.toList().stream().map(item -> format(key, item)).toList().toString();
    }
    if (value instanceof String text) {
      String kept = moves && PATHS.contains(key) ? source.resolveSibling(text).toString() : text;
      return "\"" + Toml.tomlEscape(kept) + "\"";
    }
    return value instanceof Long number && ADDRESSES.contains(key)
        ? "0x%X".formatted(number)
        : value.toString();
  }

  /** Wraps a text into comment lines. TOML allows no control character in those. */
  private static String comment(String text) {
    StringBuilder lines = new StringBuilder();
    StringBuilder line = new StringBuilder("#");
    for (String word : text.split("[\\s\\p{Cntrl}]+", -1)) {
      if (line.length() > 1 && line.length() + 1 + word.length() > WIDTH) {
        lines.append(line).append('\n');
        line.setLength(1);
      }
      line.append(' ').append(word);
    }
    return text.isEmpty() ? "" : lines.append(line).append('\n').toString();
  }
}
