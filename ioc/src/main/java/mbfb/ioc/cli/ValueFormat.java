package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.StringJoiner;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.Reading;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.ioc.client.RemotePv;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/**
 * The options that say how a value is printed, which are those of caget and camonitor, and the
 * formatting that follows from them.
 */
final class ValueFormat {
  private static final int NAME_COLUMN = 30;
  private static final int MAX_DIGITS = 30;
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss.SSSSSS", Locale.ROOT);

  @Option(names = "-n", description = "Print an enum's index, not its label.")
  boolean enumIndex;

  @Option(names = "-s", description = "Have the IOC format real numbers, with their precision.")
  boolean realsAsText;

  @Option(names = "-S", description = "Print a long string or an array of characters as text.")
  boolean longText;

  @Option(
      names = "-#",
      paramLabel = "COUNT",
      converter = Count.class,
      description = "Read this many elements of an array. Default: those it holds.")
  int count;

  @Option(names = "-F", paramLabel = "TEXT", description = "Separate fields with this.")
  String separator = " ";

  @Option(
      names = "-e",
      paramLabel = "DIGITS",
      converter = Digits.class,
      description = "Print reals as %%e.")
  @Nullable Integer exponentDigits;

  @Option(
      names = "-f",
      paramLabel = "DIGITS",
      converter = Digits.class,
      description = "Print reals as %%f.")
  @Nullable Integer fixedDigits;

  @Option(
      names = "-g",
      paramLabel = "DIGITS",
      converter = Digits.class,
      description = "Print reals as %%g. Default: 6.")
  int significantDigits = 6;

  @Option(
      names = "-0",
      paramLabel = "x|o|b",
      converter = Radix.class,
      description = "Print integers in hexadecimal (-0x), octal or binary.")
  @Nullable Character radix;

  /** Whether to ask the IOC for text. */
  boolean asText(RemotePv pv) {
    return pv.type() == DataType.ENUM ? !enumIndex : realsAsText && pv.type().isFloatingPoint();
  }

  /**
   * Reads the PV, and returns a line with its name and value. {@code terse} leaves out the name,
   * and {@code wide} adds the time and the alarm.
   */
  String readLine(String name, RemotePv pv, boolean terse, boolean wide)
      throws IOException, InterruptedException {
    Reading reading = pv.read(asText(pv), count);
    if (wide) {
      return wide(name, time(reading), reading);
    }
    return (terse ? "" : head(name, reading.value().length())) + value(reading);
  }

  /** The name, a time, the value and any alarm. */
  String wide(String name, String time, Reading reading) {
    String value = reading.value().length() == 0 ? "" : separator + value(reading);
    String alarm =
        reading.status() == 0 && reading.severity() == 0
            ? separator
            : label(AlarmStatus.values(), reading.status())
                + separator
                + label(Severity.values(), reading.severity());
    return head(name, reading.value().length()) + time + value + separator + alarm;
  }

  /** The start of a line about a value with {@code length} elements. */
  String head(String name, int length) {
    boolean padded = length <= 1 && separator.equals(" ");
    return name + " ".repeat(padded ? Math.max(0, NAME_COLUMN - name.length()) : 0) + separator;
  }

  /** Formats the value alone. An array is preceded by its length. */
  private String value(Reading reading) {
    Elements elements = requireNonNull(reading.value().elements());
    if (longText && elements.type().isByte()) {
      return ByteText.toPrintable(elements.characters());
    }
    StringJoiner text = new StringJoiner(separator);
    if (count > 0 || elements.length() > 1) {
      text.add(Integer.toString(elements.length()));
    }
    for (int i = 0; i < elements.length(); i++) {
      text.add(element(elements, i));
    }
    return text.toString();
  }

  /** When the record last processed, in the local zone. */
  static String time(Reading reading) {
    return reading.time() == 0 ? "<undefined>" : time(EpicsTime.toInstant(reading.time()));
  }

  static String time(Instant instant) {
    return TIME.format(instant.plusNanos(500).atZone(ZoneId.systemDefault()));
  }

  private String element(Elements elements, int index) {
    DataType type = elements.type();
    if (type == DataType.STRING) {
      return ByteText.toPrintable(elements.get(index, new Value()).toString());
    }
    double number = elements.getDouble(index);
    if (type.isByte()) {
      return Byte.toString((byte) number);
    }
    if (!type.isFloatingPoint()) {
      return radix == null
          ? Integer.toString((int) number)
          : NumberStyle.integer((int) number, radix);
    }
    if (exponentDigits != null) {
      return NumberStyle.real(number, 'e', exponentDigits);
    }
    return fixedDigits != null
        ? NumberStyle.real(number, 'f', fixedDigits)
        : NumberStyle.real(number, 'g', significantDigits);
  }

  private static String label(Enum<?>[] names, int code) {
    return code < names.length ? names[code].name() : Integer.toString(code);
  }

  private static int parse(String text, int highest) {
    if (!text.matches("\\d{1,10}") || Long.parseLong(text) > highest) {
      throw new TypeConversionException(
          "'" + text + "' is not a whole number from 0 to " + highest);
    }
    return Integer.parseInt(text);
  }

  static final class Count implements ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
      return parse(text, Integer.MAX_VALUE);
    }
  }

  static final class Digits implements ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
      return parse(text, MAX_DIGITS);
    }
  }

  static final class Radix implements ITypeConverter<Character> {
    @Override
    public Character convert(String text) {
      if (!text.matches("[xob]")) {
        throw new TypeConversionException("'" + text + "' is not x, o or b");
      }
      return text.charAt(0);
    }
  }
}
