package mbfb.db.core;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import mbfb.db.value.NumberParser;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** The JSON object that configures one filter. */
final class FilterOptions {
  private final String filter;
  private final Map<?, ?> unused;

  FilterOptions(String filter, @Nullable Object json) throws ValueException {
    if (!(json instanceof Map<?, ?> options)) {
      throw new ValueException("the options of " + filter + " must be an object");
    }
    this.filter = filter;
    this.unused = new HashMap<>(options);
  }

  String filter() {
    return filter;
  }

  boolean has(String key) {
    return unused.containsKey(key);
  }

  double number(String key, double fallback) throws ValueException {
    if (!has(key)) {
      return fallback;
    }
    Object value = unused.remove(key);
    if (value instanceof Boolean flag) {
      return flag ? 1 : 0;
    }
    Double number = NumberParser.exactly(String.valueOf(value));
    if (number == null) {
      throw new ValueException(filter + "." + key + " must be a number");
    }
    return number;
  }

  int integer(String key, int fallback) throws ValueException {
    double number = number(key, fallback);
    if (!(Math.abs(number) <= Integer.MAX_VALUE)) {
      throw new ValueException(filter + "." + key + " is out of range");
    }
    return (int) number;
  }

  /**
   * Returns the option's value, which must be one of {@code choices}, or an empty string if it is
   * not given.
   */
  String choice(String key, String... choices) throws ValueException {
    if (!has(key)) {
      return "";
    }
    String value = String.valueOf(unused.remove(key));
    if (!List.of(choices).contains(value)) {
      throw new ValueException(filter + "." + key + " must be one of " + List.of(choices));
    }
    return value;
  }

  void requireAllUsed() throws ValueException {
    if (!unused.isEmpty()) {
      throw new ValueException(filter + " has no option " + unused.keySet());
    }
  }
}
