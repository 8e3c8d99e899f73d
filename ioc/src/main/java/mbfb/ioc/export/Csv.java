package mbfb.ioc.export;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import mbfb.db.value.ByteText;
import mbfb.driver.Machine;

/**
 * A capture as text: one row for each turn of the member {@code samples}, after a comment line for
 * each of the others. The reader also takes what a spreadsheet makes of that.
 */
final class Csv {
  private static final String SAMPLES = "samples";
  private static final Pattern COMMENT = Pattern.compile("#\\s*(\\S+):(?:\\s+(.*))?");
  private static final Pattern ESCAPE = Pattern.compile("\\\\x(2c|3b)");
  private static final String SEPARATORS = ",;\t|";

  private Csv() {}

  /** Tells {@code progress} the fraction that is written, after each turn. */
  static void write(DataFile file, OutputStream out, DoubleConsumer progress) throws IOException {
    for (Map.Entry<String, Member> entry : file.members().entrySet()) {
      if (!entry.getKey().equals(SAMPLES)) {
        out.write(("# " + entry.getKey() + ": " + words(entry.getValue()) + "\n").getBytes(UTF_8));
      }
    }
    byte[] samples = requireNonNull(file.members().get(SAMPLES)).bytes();
    int turns = samples.length / Machine.BUNCHES;
    StringBuilder row = new StringBuilder();
    for (int turn = 0; turn < turns; turn++) {
      row.setLength(0);
      for (int bunch = 0; bunch < Machine.BUNCHES; bunch++) {
        row.append(samples[turn * Machine.BUNCHES + bunch]);
        row.append(bunch + 1 < Machine.BUNCHES ? ',' : '\n');
      }
      out.write(row.toString().getBytes(UTF_8));
      progress.accept((turn + 1.0) / turns);
    }
  }

  /** Reads the members, of which all but the samples are texts. With no format, there are none. */
  static Map<String, Member.Source> members(String text) throws IOException {
    Map<String, Member.Source> members = new LinkedHashMap<>();
    ByteArrayOutputStream samples = new ByteArrayOutputStream();
    Iterator<String> lines = text.lines().iterator();
    for (int number = 1; lines.hasNext(); number++) {
      String line = withoutPadding(lines.next());
      Matcher comment = COMMENT.matcher(line);
      if (comment.matches()) {
        String value = comment.group(2) == null ? "" : comment.group(2);
        Member member =
            Member.of(
                ESCAPE.matcher(value).replaceAll(code -> code.group(1).equals("2c") ? "," : ";"));
        if (members.put(comment.group(1), () -> member) != null) {
          throw new IOException("line " + number + " gives " + comment.group(1) + " a second time");
        }
      } else if (members.containsKey("format") && isTurn(line)) {
        readTurn(line, number, samples);
      }
    }
    int turns = samples.size() / Machine.BUNCHES;
    Member all = new Member(Member.Type.INT8, samples.toByteArray(), turns, Machine.BUNCHES);
    members.put(SAMPLES, () -> all);
    return members;
  }

  /** A text is escaped, so that its comment stays on one line and in one cell of a spreadsheet. */
  private static String words(Member member) {
    if (member.type() == Member.Type.TEXT) {
      return ByteText.toPrintable(ByteText.fromUnicode(member.text()))
          .replace(",", "\\x2c")
          .replace(";", "\\x3b");
    }
    return IntStream.range(0, member.length())
        .mapToDouble(member::number)
        .mapToObj(n -> n == (long) n ? Long.toString((long) n) : Double.toString(n))
        .collect(Collectors.joining(" "));
  }

  /** Removes the quotes and the empty cells that a spreadsheet adds to a line. */
  private static String withoutPadding(String line) {
    String bare = line.replace("\"", "").replace('\u00a0', ' ');
    int end = bare.length();
    while (end > 0 && (SEPARATORS + ' ').indexOf(bare.charAt(end - 1)) >= 0) {
      end--;
    }
    return bare.substring(0, end).strip();
  }

  /** A row that begins with a spreadsheet's error, such as #N/A, is not a comment. */
  private static boolean isTurn(String line) {
    return line.startsWith("#")
        ? line.chars().filter(c -> SEPARATORS.indexOf(c) >= 0).count() >= Machine.BUNCHES - 1
        : !line.isEmpty();
  }

  private static void readTurn(String line, int number, ByteArrayOutputStream samples)
      throws IOException {
    // Beside any other separator, a comma is a decimal mark.
    int separator = ";\t|,".chars().filter(c -> line.indexOf(c) >= 0).findFirst().orElse(' ');
    String[] cells = line.split(separator == ' ' ? " +" : "\\" + (char) separator, -1);
    if (cells.length != Machine.BUNCHES) {
      throw new IOException(
          "line %d has %d cells, but a turn has %d"
              .formatted(number, cells.length, Machine.BUNCHES));
    }
    for (int bunch = 0; bunch < cells.length; bunch++) {
      String cell = cells[bunch].strip().replace('\u2212', '-').replace(',', '.');
      try {
        samples.write(new BigDecimal(cell).byteValueExact());
      } catch (NumberFormatException | ArithmeticException e) {
        throw new IOException(
            "line %d, cell %d: \"%s\" is not a whole number from -128 to 127"
                .formatted(number, bunch + 1, DataReader.quotable(cells[bunch])),
            e);
      }
    }
  }
}
