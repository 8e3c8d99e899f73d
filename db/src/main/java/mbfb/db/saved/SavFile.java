package mbfb.db.saved;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mbfb.db.load.LoadException;
import mbfb.db.load.Location;
import mbfb.db.load.Problem;
import mbfb.db.load.Problems;
import mbfb.db.load.TextFile;
import mbfb.db.value.ByteText;
import org.jspecify.annotations.Nullable;

/**
 * A {@code .sav} file of EPICS autosave: lines of {@code NAME value} or {@code NAME @array@ { "1"
 * "2" }}, and {@code <END>}. Its values have no types, so each comes as a list of texts.
 *
 * <p>Since R5-11, autosave writes C's escapes in scalars. Its header has said R5.3 since long
 * before that, so a file counts as older only if its header or one of its backslashes proves it.
 *
 * @param warnings what the user should know about how the file was read
 */
public record SavFile(List<Entry> entries, List<Problem> warnings) {
  private static final String ARRAY = "@array@";
  private static final String END = "<END>";
  private static final Pattern OLD_HEADER =
      Pattern.compile("# (save/restore V|autosave R5\\.[01]\\b)");
  private static final String LETTERS = "abfnrtv\\'\"";
  private static final String MEANINGS = "\007\b\f\n\r\t\013\\'\"";
  private static final Pattern ESCAPE =
      Pattern.compile("\\\\(?:([abfnrtv\\\\'\"])|x(\\p{XDigit}{2})|([0-3][0-7]{2}))");

  /**
   * One PV and its value.
   *
   * @param texts byte text; exactly one unless the entry is an array
   */
  public record Entry(Location location, String name, boolean isArray, List<String> texts) {}

  public static SavFile read(Path file) throws LoadException {
    Problems problems = new Problems();
    List<String> lines = List.of();
    try {
      lines = ByteText.fromUnicode(TextFile.read(file)).lines().toList();
      int end = lines.stream().map(String::strip).toList().indexOf(END);
      if (end < 0) {
        throw new IOException(
            "the file is cut short, or is no .sav file: it has no " + END + " line");
      }
      lines = lines.subList(0, end);
    } catch (IOException e) {
      problems.add(new Location(file.toString(), 0), String.valueOf(e.getMessage()));
    }
    problems.throwIfAny();
    List<Entry> entries = entries(file.toString(), lines, problems);
    problems.throwIfAny();
    boolean isOld = !lines.isEmpty() && OLD_HEADER.matcher(lines.get(0)).lookingAt();
    if (!isOld && !hasBareBackslash(entries, problems)) {
      entries.replaceAll(SavFile::unescape);
    }
    return new SavFile(entries, problems.warnings());
  }

  /**
   * Autosave starts a line with # for a comment or a PV that it could not read, and with ! for a
   * warning. An array may go on over several lines.
   */
  private static List<Entry> entries(String file, List<String> lines, Problems problems) {
    List<Entry> entries = new ArrayList<>();
    int next = 0;
    while (next < lines.size()) {
      Location location = new Location(file, next + 1);
      String[] parts = lines.get(next++).stripLeading().split("[ \t]", 2);
      String text = parts.length > 1 ? parts[1] : "";
      if (parts[0].isEmpty() || parts[0].startsWith("#") || parts[0].startsWith("!")) {
        continue;
      }
      if (!text.stripLeading().startsWith(ARRAY)) {
        entries.add(new Entry(location, parts[0], false, List.of(text)));
        continue;
      }
      ArrayText array = new ArrayText();
      array.read(text.stripLeading().substring(ARRAY.length()));
      while (array.valid && !array.closed && next < lines.size()) {
        array.read(lines.get(next++));
      }
      if (array.valid && array.closed) {
        entries.add(new Entry(location, parts[0], true, array.elements));
      } else {
        problems.add(location, "an array must look like " + ARRAY + " { \"1\" \"2\" }");
      }
    }
    return entries;
  }

  private static boolean hasBareBackslash(List<Entry> entries, Problems problems) {
    for (Entry entry : entries) {
      if (!entry.isArray() && ESCAPE.matcher(entry.texts().get(0)).replaceAll("").contains("\\")) {
        problems.warn(
            entry.location(),
            "this backslash starts no escape, so the file is taken to be from before autosave R5-11,"
                + " and all its backslashes are kept");
        return true;
      }
    }
    return false;
  }

  private static Entry unescape(Entry entry) {
    if (entry.isArray()) {
      return entry;
    }
    String text =
        ESCAPE
            .matcher(entry.texts().get(0))
            .replaceAll(
                escape -> {
                  int code =
                      escape.group(1) != null
                          ? MEANINGS.charAt(LETTERS.indexOf(escape.group(1)))
                          : escape.group(2) != null
                              ? Integer.parseInt(escape.group(2), 16)
                              : Integer.parseInt(escape.group(3), 8);
                  return Matcher.quoteReplacement(Character.toString(code));
                });
    return new Entry(entry.location(), entry.name(), false, List.of(text.split("\0", 2)[0]));
  }

  /** Reads {@code { "1" "2" }} in pieces. Every version of autosave has escapes in these. */
  private static final class ArrayText {
    final List<String> elements = new ArrayList<>();
    boolean valid = true;
    boolean closed;
    private boolean opened;
    private boolean escaped;
    private @Nullable StringBuilder element;

    void read(String piece) {
      for (int i = 0; valid && i < piece.length(); i++) {
        char character = piece.charAt(i);
        if (element == null) {
          readBetweenElements(character);
        } else if (escaped) {
          element.append(character == 'n' ? '\n' : character == 'r' ? '\r' : character);
          escaped = false;
        } else if (character == '\\') {
          escaped = true;
        } else if (character == '"') {
          elements.add(element.toString());
          element = null;
        } else {
          element.append(character);
        }
      }
    }

    private void readBetweenElements(char character) {
      if (character == '{' && !opened) {
        opened = true;
      } else if (character == '"' && opened && !closed) {
        element = new StringBuilder();
      } else if (character == '}' && opened && !closed) {
        closed = true;
      } else {
        valid = Character.isWhitespace(character);
      }
    }
  }
}
