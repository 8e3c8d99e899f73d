package mbfb.driver.recovery;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Properties;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.CRC32;
import mbfb.driver.AdcBoard;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.HiddenState;
import mbfb.driver.RefusedException;

/**
 * The text of a {@link RecoveryJournal}: a line with the version, lines of {@code key=value}, and a
 * checksum of those lines. Blanks fill it to one page, so that a single write replaces it, which a
 * kill cannot tear and which needs no new room on the disk.
 *
 * <p>Version 1 differs only in that it has no {@code half_written_rams}.
 */
final class JournalFormat {
  static final int SIZE = 4096;

  private static final int VERSION = 2;
  private static final Pattern HEADER = Pattern.compile("mbfb-journal (\\d{1,9})\n");
  private static final Pattern WHOLE =
      Pattern.compile("(.*\n)crc32=(\\p{XDigit}{8})\\s*", Pattern.DOTALL);

  record Content(String crate, long serial, RecoveryJournal.Entry entry) {}

  /** The file may hold something that this release would lose or misread. */
  static final class NewerVersionException extends IOException {
    private static final long serialVersionUID = 1;
  }

  private JournalFormat() {}

  static String format(Content content) {
    CrateSnapshot pending = content.entry().pending();
    HiddenState hidden = content.entry().hidden();
    StringBuilder text = new StringBuilder("mbfb-journal " + VERSION + "\n");
    line(text, "crate", List.of(content.crate()));
    line(text, "serial", List.of(content.serial()));
    line(text, "delay_in_force", hidden.delayInForce().stream().boxed().toList());
    line(text, "muted_taps", hidden.mutedTaps());
    line(text, "half_written_rams", content.entry().halfWrittenRams());
    line(text, "restore.running", pending.running());
    line(text, "restore.delay_in_force", pending.delayInForce().stream().boxed().toList());
    line(text, "restore.muted", pending.muted() ? List.of(true) : List.of());
    line(text, "restore.ram_overwritten", pending.ramOverwritten());
    for (BoardType board : BoardType.values()) {
      for (Field field : Field.settingsOf(board)) {
        Integer value = pending.settings(board).get(field);
        line(text, key(board, field), value == null ? List.of() : List.of(value));
      }
    }
    String checksum = checksum(text.toString());
    text.append("crc32=").append(checksum).append('\n');
    return text + " ".repeat(SIZE - 1 - text.length()) + "\n";
  }

  static Content parse(String text) throws IOException {
    Matcher header = HEADER.matcher(text);
    if (header.lookingAt() && Integer.parseInt(header.group(1)) > VERSION) {
      throw new NewerVersionException();
    }
    Matcher whole = WHOLE.matcher(text);
    if (!header.lookingAt()
        || !whole.matches()
        || !checksum(whole.group(1)).equals(whole.group(2))) {
      throw new IOException("it is damaged");
    }
    try {
      Properties lines = new Properties();
      lines.load(new StringReader(whole.group(1)));
      return new Content(
          lines.getProperty("crate", ""),
          Long.parseLong(lines.getProperty("serial", "")),
          new RecoveryJournal.Entry(
              pending(lines), hidden(lines), boards(lines, "half_written_rams")));
    } catch (IllegalArgumentException | RefusedException e) {
      throw new IOException("it holds a bad value: " + e.getMessage(), e);
    }
  }

  private static CrateSnapshot pending(Properties lines) throws RefusedException {
    Map<BoardType, Map<Field, Integer>> settings = new EnumMap<>(BoardType.class);
    for (BoardType board : BoardType.values()) {
      Map<Field, Integer> fields = new HashMap<>();
      for (Field field : Field.settingsOf(board)) {
        for (int value : numbers(lines, key(board, field), field)) {
          fields.put(field, value);
        }
      }
      settings.put(board, fields);
    }
    return new CrateSnapshot(
        settings,
        boards(lines, "restore.running"),
        delay(lines, "restore.delay_in_force"),
        Boolean.parseBoolean(lines.getProperty("restore.muted")),
        boards(lines, "restore.ram_overwritten"));
  }

  private static HiddenState hidden(Properties lines) throws RefusedException {
    List<Integer> taps = numbers(lines, "muted_taps", Field.FIR_C00);
    if (!taps.isEmpty()) {
      AdcBoard.checkTapCount(taps.size());
    }
    return new HiddenState(delay(lines, "delay_in_force"), taps);
  }

  private static OptionalInt delay(Properties lines, String key) throws RefusedException {
    return numbers(lines, key, Field.DELAY).stream().mapToInt(Integer::intValue).findFirst();
  }

  private static List<Integer> numbers(Properties lines, String key, Field field)
      throws RefusedException {
    List<Integer> numbers = new ArrayList<>();
    for (String word : words(lines, key)) {
      numbers.add(field.checkFits(Integer.parseInt(word)));
    }
    return numbers;
  }

  private static Set<BoardType> boards(Properties lines, String key) {
    return words(lines, key).stream().map(BoardType::valueOf).collect(Collectors.toSet());
  }

  private static List<String> words(Properties lines, String key) {
    String value = lines.getProperty(key);
    return value == null ? List.of() : List.of(value.split(" ", -1));
  }

  private static void line(StringBuilder text, String key, Collection<?> words) {
    if (!words.isEmpty()) {
      text.append(
          words.stream().map(Object::toString).collect(Collectors.joining(" ", key + "=", "\n")));
    }
  }

  private static String key(BoardType board, Field field) {
    return "restore." + board + "." + field;
  }

  private static String checksum(String text) {
    CRC32 crc = new CRC32();
    crc.update(text.getBytes(US_ASCII));
    return "%08x".formatted(crc.getValue());
  }
}
