package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;

import java.math.BigInteger;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EventMask;
import mbfb.db.value.PrintfConversion;
import mbfb.db.value.Value;
import org.jspecify.annotations.Nullable;

/** printf: formats up to ten inputs as a long string, and writes that. */
final class PrintfType extends DeviceType {
  private static final int INPUTS = 10;

  /** Its groups are the flags, the width, the precision, the size and the letter. */
  private static final Pattern CONVERSION =
      Pattern.compile(
          "%([-+ #0]*+)(\\*|\\d*+)(?:\\.(\\*|\\d*+))?+(hh|h|ll|l|)(.?)", Pattern.DOTALL);

  private final LongTextValue text = include(new LongTextValue(schema));
  private final Field format = schema.text("FMT", 81, PROCESSES);
  private final Field onBadLink = schema.initially("LNK", schema.text("IVLS", 16));
  private final List<Field> inputs =
      IntStream.range(0, INPUTS).mapToObj(i -> schema.inputLink("INP" + i)).toList();

  PrintfType(Map<String, DeviceSupport> devices) {
    super("printf", "OUT", false, devices);
    schema.hide(Simulation.FIELDS);
    schema.hide(List.of("OVAL", "OLEN", "MPST", "APST"));
  }

  @Override
  void initializeValue(DbRecord record) {}

  @Override
  protected void process(DbRecord record) {
    if (!record.is(PACT)) {
      record.set(text.value, print(record).split("\0", 2)[0]);
      text.measure(record);
      record.set(UDF, false);
      record.stampTime();
    }
    Transfer transfer = transfer(record);
    record.set(PACT, true);
    if (transfer != Transfer.PENDING) {
      postAndFinish(record, transfer);
    }
  }

  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    return Transfer.doneIf(text.send(record, ioLink));
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    throw new IllegalStateException("a printf record has no simulation mode");
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    record.post(text.value, alarmMask | EventMask.CHANGE);
    record.post(text.length, alarmMask | EventMask.CHANGE);
  }

  /** Once VAL is full, no further input is read. */
  private String print(DbRecord record) {
    String pattern = record.getText(format);
    Matcher conversion = CONVERSION.matcher(pattern);
    Iterator<Field> links = inputs.iterator();
    StringBuilder out = new StringBuilder();
    int at = 0;
    while (at < pattern.length() && out.length() < text.size(record) - 1) {
      if (conversion.region(at, pattern.length()).lookingAt()) {
        out.append(
            Objects.requireNonNullElse(
                convert(record, conversion, links), record.getText(onBadLink)));
        at = conversion.end();
      } else {
        out.append(pattern.charAt(at++));
      }
    }
    return out.toString();
  }

  /** Returns null if an input has no value. A conversion that is not valid is copied as it is. */
  private @Nullable String convert(DbRecord record, Matcher conversion, Iterator<Field> links) {
    String letter = conversion.group(5);
    String size = conversion.group(4);
    Integer width = count(record, conversion.group(2), links);
    Integer precision =
        conversion.group(3) == null
            ? Integer.valueOf(-1)
            : count(record, conversion.group(3), links);
    if (width == null || precision == null) {
      return null;
    }
    if (letter.isEmpty() || letter.equals("%")) {
      return letter;
    }
    if (!"cdiouxXeEfFgGs".contains(letter)) {
      return conversion.group();
    }
    PrintfConversion printer =
        new PrintfConversion(
            conversion.group(1) + (width < 0 ? "-" : ""),
            Math.abs(width),
            precision,
            letter.charAt(0));
    if (letter.equals("s") && size.equals("l")) {
      Elements characters = read(record, links, DataType.CHAR, text.size(record));
      return characters == null ? null : printer.format(characters.characters());
    }
    DataType type = typeFor(letter.charAt(0), size);
    Elements input = read(record, links, type, 1);
    if (input == null || input.length() == 0) {
      return null;
    }
    if (type.isFloatingPoint()) {
      return printer.format(input.getDouble(0));
    }
    String exact = input.get(0, new Value()).toString();
    return type == DataType.STRING
        ? printer.format(exact)
        : printer.format(new BigInteger(exact).longValue());
  }

  private static DataType typeFor(char letter, String size) {
    boolean signed = letter == 'd' || letter == 'i';
    return switch (letter) {
      case 's' -> DataType.STRING;
      case 'c' -> DataType.CHAR;
      case 'e', 'E', 'f', 'F', 'g', 'G' -> size.equals("h") ? DataType.FLOAT : DataType.DOUBLE;
      default ->
          switch (size) {
            case "hh" -> signed ? DataType.CHAR : DataType.UCHAR;
            case "h" -> signed ? DataType.SHORT : DataType.USHORT;
            case "ll" -> signed ? DataType.INT64 : DataType.UINT64;
            default -> signed ? DataType.LONG : DataType.ULONG;
          };
    };
  }

  /** Returns a width or a precision, which a star takes from the next input. */
  private static @Nullable Integer count(DbRecord record, String written, Iterator<Field> links) {
    if (!written.equals("*")) {
      return (int) Math.min(Short.MAX_VALUE, Double.parseDouble("0" + written));
    }
    Elements input = read(record, links, DataType.SHORT, 1);
    return input == null || input.length() == 0 ? null : (int) input.getDouble(0);
  }

  private static @Nullable Elements read(
      DbRecord record, Iterator<Field> links, DataType type, int limit) {
    if (!links.hasNext()) {
      return null;
    }
    Field link = links.next();
    return record.link(link).isConstant()
        ? Links.constantElements(record, link, type, limit)
        : Links.fetchElements(record, link, type, limit);
  }
}
