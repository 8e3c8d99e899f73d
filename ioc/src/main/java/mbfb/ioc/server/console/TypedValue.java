package mbfb.ioc.server.console;

import java.util.ArrayList;
import java.util.List;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.db.value.ValueText;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.ClientSession;

/**
 * Parses what an operator typed. A value that the field would truncate or wrap around is refused.
 */
final class TypedValue {
  private TypedValue() {}

  /** The elements of an array are separated by blanks or commas. */
  static Value parse(ClientSession session, ClientChannel channel, String typed)
      throws ValueException {
    String text = ByteText.fromUnicode(typed);
    DataType type = channel.type();
    if (channel.capacity() > 1) {
      return array(type, channel.capacity(), text);
    }
    if (type == DataType.STRING) {
      String field = channel.toString().contains(".") ? "$" : ".VAL$";
      try (ClientChannel characters = session.open(channel + field)) {
        return text(text, characters.capacity());
      }
    }
    return type == DataType.ENUM ? Value.of(text) : number(type, text.strip());
  }

  private static Value array(DataType type, int capacity, String text) throws ValueException {
    List<Value> elements = new ArrayList<>();
    for (String word : text.split("[\\s,]+", -1)) {
      if (!word.isEmpty()) {
        elements.add(type == DataType.STRING ? text(word, type.size()) : number(type, word));
      }
    }
    if (elements.isEmpty() || elements.size() > capacity) {
      throw new ValueException("it takes 1 to " + capacity + " elements, not " + elements.size());
    }
    return ValueText.arrayOf(elements);
  }

  private static Value text(String text, int sizeWithNul) throws ValueException {
    if (text.length() >= sizeWithNul) {
      throw new ValueException("the text is longer than " + (sizeWithNul - 1) + " bytes");
    }
    return Value.of(text);
  }

  private static Value number(DataType type, String word) throws ValueException {
    Value value;
    try {
      value = ValueText.parseNumber(word);
    } catch (ValueException e) {
      throw new ValueException('"' + word + "\" is not a number");
    }
    double number = value.toDouble();
    if (!type.isFloatingPoint()) {
      if (number != Math.rint(number)) {
        throw new ValueException(word + " is not a whole number");
      }
      if (number < type.lowest() || number > type.highest()) {
        throw new ValueException(word + " does not fit a " + type);
      }
    }
    return value;
  }
}
