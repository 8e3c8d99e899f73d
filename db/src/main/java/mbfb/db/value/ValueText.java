package mbfb.db.value;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Writes a value as one line of text and reads it back without loss. Examples are {@code 5}, {@code
 * -0.25}, {@code "a \"b\"\x0a"} and {@code [1, 2]}. Within quotes, an unprintable byte is written
 * as {@code \xNN}, so no value can contain a line end.
 */
public final class ValueText {
  private static final Pattern INTEGER = Pattern.compile("[-+]?\\d{1,20}");
  private static final Pattern ESCAPE = Pattern.compile("\\\\(?:x(\\p{XDigit}{2})|([\"\\\\]))");

  private final String text;
  private int position;

  private ValueText(String text) {
    this.text = text;
  }

  /** Formats a value as Unicode text. An array is cut after {@code maxElements} elements. */
  public static String format(Value value, int maxElements) {
    Elements elements = value.elements();
    if (elements == null) {
      return formatScalar(value);
    }
    int shown = Math.min(elements.length(), maxElements);
    String end = shown < elements.length() ? ", ... " + elements.length() + " in all]" : "]";
    Value scalar = new Value();
    return IntStream.range(0, shown)
        .mapToObj(i -> formatScalar(elements.get(i, scalar)))
        .collect(Collectors.joining(", ", "[", end));
  }

  /** Quotes byte text. Valid UTF-8 stays readable. */
  public static String quote(String byteText) {
    boolean isUtf8 = ByteText.fromUnicode(ByteText.toUnicode(byteText)).equals(byteText);
    StringBuilder quoted = new StringBuilder("\"");
    (isUtf8 ? ByteText.toUnicode(byteText) : byteText)
        .codePoints()
        .forEach(
            character -> {
              String plain = Character.toString(character);
              if (character == '"' || character == '\\') {
                quoted.append('\\').append(plain);
              } else if ((character < 0x80 || isUtf8) && ByteText.isPrintable(character)) {
                quoted.append(plain);
              } else {
                (isUtf8 ? ByteText.fromUnicode(plain) : plain)
                    .chars()
                    .forEach(code -> quoted.append("\\x%02x".formatted(code)));
              }
            });
    return quoted.append('"').toString();
  }

  /**
   * Reads a value that {@link #format} wrote without cutting it. Numbers come back as 64-bit
   * integers or doubles.
   */
  public static Value parse(String unicode) throws ValueException {
    ValueText parser = new ValueText(unicode);
    Value value = parser.accept('[') ? parser.array() : parser.scalar();
    parser.skipBlanks();
    if (parser.position < unicode.length()) {
      throw new ValueException("there is text after the value");
    }
    return value;
  }

  /** Combines scalars into an array, choosing an element type that can hold them all. */
  public static Value arrayOf(List<Value> scalars) throws ValueException {
    Set<DataType> types = scalars.stream().map(Value::type).collect(Collectors.toSet());
    if (types.contains(DataType.STRING) && types.size() > 1) {
      throw new ValueException("an array has both strings and numbers");
    }
    return Value.of(
        Elements.of(
            Stream.of(DataType.STRING, DataType.DOUBLE, DataType.UINT64)
                .filter(types::contains)
                .findFirst()
                .orElse(DataType.INT64),
            scalars));
  }

  /**
   * Parses a number. A decimal integer that fits 64 bits keeps all its digits, and anything else
   * becomes a double.
   */
  public static Value parseNumber(String word) throws ValueException {
    if (INTEGER.matcher(word).matches()) {
      BigInteger number = new BigInteger(word);
      if (number.bitLength() < Long.SIZE
          || (number.signum() > 0 && number.bitLength() == Long.SIZE)) {
        return new Value()
            .set(
                number.bitLength() < Long.SIZE ? DataType.INT64 : DataType.UINT64,
                number.longValue());
      }
    }
    // Java's parser is used for the smallest doubles, which C's rules refuse as an underflow.
    Double number =
        word.matches("-?\\d\\.\\d++E-\\d{3}") ? Double.valueOf(word) : NumberParser.exactly(word);
    if (number == null) {
      throw new ValueException("expected a number, a quoted string or an array");
    }
    return Value.of((double) number);
  }

  private static String formatScalar(Value scalar) {
    if (scalar.type() == DataType.STRING) {
      return quote(scalar.toString());
    }
    String number = scalar.toString();
    return scalar.type().isFloatingPoint() && INTEGER.matcher(number).matches()
        ? number + ".0"
        : number;
  }

  private Value array() throws ValueException {
    List<Value> scalars = new ArrayList<>();
    while (!accept(']')) {
      if (!scalars.isEmpty() && !accept(',')) {
        throw new ValueException("expected a comma or the end of the array");
      }
      scalars.add(scalar());
    }
    return arrayOf(scalars);
  }

  private Value scalar() throws ValueException {
    boolean quoted = accept('"');
    int start = position;
    while (position < text.length()
        && (quoted ? text.charAt(position) != '"' : ",] \t".indexOf(text.charAt(position)) < 0)) {
      position += quoted && text.charAt(position) == '\\' ? 2 : 1;
    }
    if (!quoted) {
      return parseNumber(text.substring(start, position));
    }
    if (position >= text.length()) {
      throw new ValueException("the closing quote is missing");
    }
    String escaped = ByteText.fromUnicode(text.substring(start, position++));
    return Value.of(
        ESCAPE
            .matcher(escaped)
            .replaceAll(
                found ->
                    Matcher.quoteReplacement(
                        found.group(1) == null
                            ? found.group(2)
                            : Character.toString(Integer.parseInt(found.group(1), 16)))));
  }

  private boolean accept(char wanted) {
    skipBlanks();
    boolean found = position < text.length() && text.charAt(position) == wanted;
    position += found ? 1 : 0;
    return found;
  }

  private void skipBlanks() {
    while (position < text.length() && Character.isWhitespace(text.charAt(position))) {
      position++;
    }
  }
}
