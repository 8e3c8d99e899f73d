package mbfb.db.saved;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import mbfb.db.load.LoadException;
import mbfb.db.load.Location;
import mbfb.db.load.Problems;
import mbfb.db.load.TextFile;
import mbfb.db.value.ByteText;
import mbfb.db.value.ValueException;

/**
 * Reads a {@code .sav} file of EPICS autosave: lines of {@code NAME value} or {@code NAME @array@ {
 * "1" "2" }}, and {@code <END>}. Its values have no types, so each comes as a list of texts.
 */
public final class SavFile {
  private static final String ARRAY = "@array@";
  private static final String END = "<END>";

  /**
   * One line of the file.
   *
   * @param texts byte text; exactly one unless the entry is an array
   */
  public record Entry(Location location, String name, boolean isArray, List<String> texts) {}

  private SavFile() {}

  public static List<Entry> read(Path file) throws LoadException {
    Problems problems = new Problems();
    List<Entry> entries = new ArrayList<>();
    try {
      List<String> lines = TextFile.read(file).lines().toList();
      int end = lines.stream().map(String::strip).toList().lastIndexOf(END);
      if (end < 0) {
        throw new IOException(
            "the file is cut short, or is no .sav file: it has no " + END + " line");
      }
      for (int index = 0; index < end; index++) {
        Location location = new Location(file.toString(), index + 1);
        try {
          parse(location, ByteText.fromUnicode(lines.get(index).stripLeading()))
              .ifPresent(entries::add);
        } catch (ValueException e) {
          problems.add(location, e.reason());
        }
      }
    } catch (IOException e) {
      problems.add(new Location(file.toString(), 0), String.valueOf(e.getMessage()));
    }
    problems.throwIfAny();
    return entries;
  }

  /**
   * Parses one line. Autosave starts a line with # for a comment or a PV that it could not read,
   * and with ! for a warning; both are skipped.
   */
  private static Optional<Entry> parse(Location location, String line) throws ValueException {
    if (line.isBlank() || line.startsWith("#") || line.startsWith("!")) {
      return Optional.empty();
    }
    String[] parts = line.split("[ \t]", 2);
    String text = parts.length > 1 ? parts[1] : "";
    boolean isArray = text.stripLeading().startsWith(ARRAY);
    return Optional.of(
        new Entry(
            location,
            parts[0],
            isArray,
            isArray ? elements(text.strip().substring(ARRAY.length()).strip()) : List.of(text)));
  }

  private static List<String> elements(String array) throws ValueException {
    List<String> elements = new ArrayList<>();
    StringBuilder element = null;
    boolean valid = array.startsWith("{") && array.endsWith("}");
    for (int i = 1; valid && i < array.length() - 1; i++) {
      char character = array.charAt(i);
      if (element == null) {
        element = character == '"' ? new StringBuilder() : null;
        valid = element != null || Character.isWhitespace(character);
      } else if (character == '"') {
        elements.add(element.toString());
        element = null;
      } else if (character == '\\') {
        char escaped = array.charAt(++i);
        element.append(escaped == 'n' ? '\n' : escaped == 'r' ? '\r' : escaped);
      } else {
        element.append(character);
      }
    }
    if (!valid || element != null) {
      throw new ValueException("an array must look like " + ARRAY + " { \"1\" \"2\" }");
    }
    return elements;
  }
}
