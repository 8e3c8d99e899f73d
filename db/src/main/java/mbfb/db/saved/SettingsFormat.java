package mbfb.db.saved;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import mbfb.db.load.TextFile;
import mbfb.db.value.ByteText;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.db.value.ValueText;

/**
 * The text of a settings file: a first line with the format's version, a line {@code NAME VALUE}
 * for each setting, and a last line that shows that the file is whole.
 */
public final class SettingsFormat {
  private static final int VERSION = 1;
  private static final String HEADER = "mbfb-settings ";
  private static final String END = "end-of-settings";

  /**
   * The largest file that is written. It is well below the size that {@link TextFile} can read
   * back.
   */
  private static final int MAX_CHARACTERS = 32 << 20;

  /**
   * Thrown for a file that a later release of mbfb wrote. The file is not damaged, and must be left
   * alone.
   */
  public static final class NewerFormatException extends IOException {
    private static final long serialVersionUID = 1;

    private NewerFormatException(String message) {
      super(message);
    }
  }

  private SettingsFormat() {}

  /** The file's bytes; the same settings always give the same bytes. */
  public static byte[] format(Map<String, Value> settings) throws IOException {
    StringBuilder text = new StringBuilder(HEADER + VERSION + "\n");
    for (Map.Entry<String, Value> setting : new TreeMap<>(settings).entrySet()) {
      String name = ValueText.quote(setting.getKey());
      boolean isPlain = setting.getKey().matches("[!-~&&[^\"#\\\\]]+");
      text.append(isPlain ? setting.getKey() : name).append(' ');
      text.append(ValueText.format(setting.getValue(), Integer.MAX_VALUE)).append('\n');
      if (text.length() > MAX_CHARACTERS) {
        throw new IOException(
            "the settings take more than " + MAX_CHARACTERS + " characters, at " + name);
      }
    }
    return text.append(END + "\n").toString().getBytes(UTF_8);
  }

  /**
   * Reads a whole file.
   *
   * @throws IOException with the file, the line and the cause
   */
  public static Map<String, Value> read(Path file) throws IOException {
    String text;
    try {
      text = TextFile.read(file);
    } catch (IOException e) {
      throw new IOException(file + ": " + e.getMessage(), e);
    }
    return parse(file.toString(), text);
  }

  /** Parses a file's text, whose lines end in {@code \n}. */
  public static Map<String, Value> parse(String file, String text) throws IOException {
    Map<String, Value> settings = new TreeMap<>();
    boolean started = false;
    boolean ended = false;
    int number = 0;
    for (String line : text.lines().map(String::strip).toList()) {
      String place = file + ":" + ++number + ": ";
      if (line.isEmpty() || line.startsWith("#")) {
        continue;
      }
      try {
        if (!started) {
          checkHeader(place, line);
          started = true;
        } else if (ended) {
          throw new ValueException("there is text after " + END);
        } else if (line.equals(END)) {
          ended = true;
        } else {
          addSetting(line, settings);
        }
      } catch (ValueException e) {
        throw new IOException(place + e.reason(), e);
      }
    }
    if (!ended) {
      throw new IOException(file + ": the file is cut short; its last line must be " + END);
    }
    return settings;
  }

  private static void checkHeader(String place, String line) throws IOException, ValueException {
    String[] words = line.split("\\s+", -1);
    if (words.length != 2
        || !words[0].equals(HEADER.strip())
        || !words[1].matches("[1-9]\\d{0,8}")) {
      throw new ValueException("the first line must be \"" + HEADER + VERSION + '"');
    }
    if (Integer.parseInt(words[1]) > VERSION) {
      throw new NewerFormatException(
          place + "format " + words[1] + " needs a newer mbfb; this one reads " + VERSION);
    }
  }

  private static void addSetting(String line, Map<String, Value> settings) throws ValueException {
    boolean quoted = line.startsWith("\"");
    int end = quoted ? 1 : 0;
    while (end < line.length()
        && (quoted ? line.charAt(end) != '"' : !Character.isWhitespace(line.charAt(end)))) {
      end += line.charAt(end) == '\\' && quoted ? 2 : 1;
    }
    end = Math.min(line.length(), quoted ? end + 1 : end);
    String written = line.substring(0, end);
    String name = quoted ? ValueText.parse(written).toString() : ByteText.fromUnicode(written);
    if (settings.put(name, ValueText.parse(line.substring(end))) != null) {
      throw new ValueException(ValueText.quote(name) + " is given twice");
    }
  }
}
