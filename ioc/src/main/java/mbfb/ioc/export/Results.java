package mbfb.ioc.export;

import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/**
 * The values and alarms of PVs, by their names, in a file, as JSON and as text. In the first two, a
 * PV with an alarm has two more entries, {@code NAME.SEVR} and {@code NAME.AMSG}. An INVALID value
 * is never given: it is NaN in a file and null in JSON.
 */
public final class Results {
  private static final String SEVERITY = ".SEVR";
  private static final String MESSAGE = ".AMSG";
  private static final MathContext SHOWN_DIGITS = new MathContext(6);

  private Results() {}

  public static DataFile toMembers(Map<String, DeviceResult> results) {
    DataFile file = new DataFile();
    results.forEach(
        (name, result) -> {
          Object value = plain(result);
          if (value instanceof String text) {
            file.text(name, text);
          } else if (value instanceof Double number) {
            file.real(name, number);
          } else {
            file.array(name, value);
          }
          if (result.severity() != Severity.NO_ALARM) {
            file.text(name + SEVERITY, result.severity().name());
            file.text(name + MESSAGE, ByteText.toUnicode(result.message()));
          }
        });
    return file;
  }

  /** Reads a group that {@link #toMembers} made. */
  public static Map<String, DeviceResult> read(DataReader group) throws IOException {
    Map<String, DeviceResult> results = new LinkedHashMap<>();
    for (String name : group.names()) {
      if (!name.endsWith(SEVERITY) && !name.endsWith(MESSAGE)) {
        results.put(name, read(group, name));
      }
    }
    return results;
  }

  /** Writes one JSON object, and leaves {@code out} open. */
  public static void writeJson(Map<String, DeviceResult> results, Writer out) throws IOException {
    JsonWriter json = new JsonWriter(out);
    json.beginObject();
    for (Map.Entry<String, DeviceResult> entry : results.entrySet()) {
      DeviceResult result = entry.getValue();
      Object value = plain(result);
      json.name(entry.getKey());
      if (value instanceof String text) {
        json.value(text);
      } else if (value instanceof Double number) {
        write(number, json);
      } else {
        json.beginArray();
        for (double number : (double[]) value) {
          write(number, json);
        }
        json.endArray();
      }
      if (result.severity() != Severity.NO_ALARM) {
        json.name(entry.getKey() + SEVERITY).value(result.severity().name());
        json.name(entry.getKey() + MESSAGE).value(ByteText.toUnicode(result.message()));
      }
    }
    json.endObject().flush();
  }

  /** Returns a line for each PV. It describes an array by its length and its largest element. */
  public static List<String> asLines(Map<String, DeviceResult> results) {
    int width = results.keySet().stream().mapToInt(String::length).max().orElse(0);
    return results.entrySet().stream()
        .map(
            entry ->
                printable(entry.getKey())
                    + " ".repeat(width + 2 - entry.getKey().length())
                    + describe(entry.getValue()))
        .map(String::stripTrailing)
        .toList();
  }

  private static DeviceResult read(DataReader group, String name) throws IOException {
    Object value = group.value(name);
    DeviceResult result =
        DeviceResult.of(
            value instanceof String text
                ? Value.of(ByteText.fromUnicode(text))
                : value instanceof Double number
                    ? Value.of(number)
                    : Value.of(Elements.of((double[]) value)));
    if (!group.has(name + SEVERITY)) {
      return result;
    }
    Severity severity =
        switch (group.text(name + SEVERITY)) {
          case "MINOR" -> Severity.MINOR;
          case "MAJOR" -> Severity.MAJOR;
          default -> Severity.INVALID;
        };
    return result.withAlarm(
        AlarmStatus.CALC, severity, ByteText.fromUnicode(group.text(name + MESSAGE)));
  }

  /** Returns a String, a Double or an array of doubles. */
  private static Object plain(DeviceResult result) {
    Value value = result.value();
    if (value == null || result.severity() == Severity.INVALID) {
      return Double.NaN;
    }
    Elements array = value.elements();
    try {
      if (value.type() == DataType.STRING) {
        return ByteText.toUnicode(value.toString());
      }
      return array == null ? Double.valueOf(value.toDouble()) : array.toDoubles();
    } catch (ValueException e) {
      throw new AssertionError("a number is always a double", e);
    }
  }

  private static void write(double number, JsonWriter json) throws IOException {
    if (!Double.isFinite(number)) {
      json.nullValue();
    } else if (number == (long) number) {
      json.value((long) number);
    } else {
      json.value(number);
    }
  }

  private static String describe(DeviceResult result) {
    String alarm = result.severity() + ": " + ByteText.toPrintable(result.message());
    if (result.severity() == Severity.INVALID) {
      return alarm;
    }
    Object value = plain(result);
    String words =
        value instanceof String text
            ? printable(text)
            : value instanceof Double number ? rounded(number) : describe((double[]) value);
    return result.severity() == Severity.NO_ALARM ? words : words + "  " + alarm;
  }

  private static String describe(double[] numbers) {
    return numbers.length
        + " values"
        + IntStream.range(0, numbers.length)
            .filter(index -> !Double.isNaN(numbers[index]))
            .boxed()
            .max(Comparator.comparingDouble(index -> numbers[index]))
            .map(index -> "; the largest is " + rounded(numbers[index]) + ", at " + index)
            .orElse(", none of them known");
  }

  private static String rounded(double number) {
    if (!Double.isFinite(number)) {
      return Double.toString(number);
    }
    return number == (long) number
        ? Long.toString((long) number)
        : BigDecimal.valueOf(number).round(SHOWN_DIGITS).stripTrailingZeros().toPlainString();
  }

  private static String printable(String text) {
    return ByteText.toPrintable(ByteText.fromUnicode(text));
  }
}
