package mbfb.ioc.client;

import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.NumberParser;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/**
 * Converts what a user typed into a value for a PV. An IOC would cut, wrap or round a value that
 * does not fit, and would read "1O" as 1. This class refuses such input instead.
 */
public final class TypedValues {
  private static final int STRING_BYTES = 39;

  /** Whether a word that is put to an enum is read as a label, as an index or as either. */
  public enum EnumWords {
    LABEL_OR_INDEX,
    LABEL,
    INDEX
  }

  private final RemotePv pv;

  public TypedValues(RemotePv pv) {
    this.pv = pv;
  }

  /** Converts text for a PV that is an array of characters or a string. */
  public Value longText(String text) throws IOException {
    if (pv.type() == DataType.STRING) {
      return strings(List.of(text));
    }
    if (!pv.type().isByte()) {
      throw refusal("it holds no text");
    }
    String bytes = ByteText.fromUnicode(text);
    requireFit(bytes, pv.capacity() - 1, "");
    return Value.of(Elements.ofCharacters(bytes));
  }

  /**
   * Converts each word to one element. For a scalar string or enum, the words are joined with
   * blanks instead.
   */
  public Value words(List<String> words, EnumWords enums) throws IOException, InterruptedException {
    if (pv.isString()) {
      return strings(List.of(String.join(" ", words)));
    }
    if (pv.type() == DataType.ENUM && pv.capacity() == 1) {
      return Value.of(index(String.join(" ", words), enums));
    }
    if (words.size() > pv.capacity()) {
      throw refusal(words.size() + " values are more than the " + pv.capacity() + " it holds");
    }
    return pv.type() == DataType.STRING ? strings(words) : numbers(words);
  }

  private Value strings(List<String> texts) throws IOException {
    List<Value> strings = new ArrayList<>();
    for (String text : texts) {
      String bytes = ByteText.fromUnicode(text);
      requireFit(bytes, STRING_BYTES, "; -S puts a long string");
      strings.add(Value.of(bytes));
    }
    try {
      return Value.of(Elements.of(DataType.STRING, strings));
    } catch (ValueException e) {
      throw refusal(e.reason());
    }
  }

  private Value numbers(List<String> words) throws IOException {
    double[] numbers = new double[words.size()];
    byte[] bytes = new byte[numbers.length];
    boolean exceedsDouble = false;
    for (int i = 0; i < numbers.length; i++) {
      numbers[i] = number(words.get(i));
      bytes[i] = (byte) numbers[i];
      exceedsDouble |=
          words.get(i).matches("[+-]?\\d{16,20}")
              && new BigDecimal(words.get(i)).compareTo(new BigDecimal(numbers[i])) != 0;
    }
    if (exceedsDouble) {
      // Channel Access shows a 64-bit integer field as a double. Only text carries all its digits.
      return strings(words);
    }
    return Value.of(pv.type().isByte() ? Elements.wrap(pv.type(), bytes) : Elements.of(numbers));
  }

  private double number(String word) throws IOException {
    Double number = NumberParser.exactly(word);
    if (number == null) {
      throw refusal('"' + word + "\" is not a number");
    }
    DataType type = pv.type();
    // Channel Access does not tell a signed byte from an unsigned one.
    double lowest = type.isByte() ? Byte.MIN_VALUE : type.lowest();
    if (!type.isFloatingPoint() && !isWhole(number, lowest, type.highest())) {
      throw refusal(
          word + " is not a whole number from " + (long) lowest + " to " + (long) type.highest());
    }
    return number;
  }

  private double index(String word, EnumWords enums) throws IOException, InterruptedException {
    List<String> labels = pv.labels();
    int labelled = word.isEmpty() ? -1 : labels.indexOf(ByteText.fromUnicode(word));
    if (labelled >= 0 && enums != EnumWords.INDEX) {
      return labelled;
    }
    // Channel Access shows 16 labels at most, and a menu may have more.
    double highest = labels.isEmpty() || labels.size() == 16 ? 0xFFFF : labels.size() - 1;
    Double index = enums == EnumWords.LABEL ? null : NumberParser.exactly(word);
    if (index != null && isWhole(index, 0, enums == EnumWords.INDEX ? 0xFFFF : highest)) {
      return index;
    }
    List<String> choices = new ArrayList<>();
    for (int i = 0; i < labels.size(); i++) {
      choices.add(i + " \"" + ByteText.toPrintable(labels.get(i)) + '"');
    }
    throw refusal('"' + word + "\" is none of its states: " + String.join(", ", choices));
  }

  private static boolean isWhole(double number, double lowest, double highest) {
    return number == Math.rint(number) && number >= lowest && number <= highest;
  }

  private void requireFit(String bytes, int room, String advice) throws IOException {
    if (bytes.length() > room) {
      throw refusal(bytes.length() + " bytes are more than the " + room + " it holds" + advice);
    }
  }

  private IOException refusal(String reason) {
    return new IOException(pv.name() + ": " + reason);
  }
}
