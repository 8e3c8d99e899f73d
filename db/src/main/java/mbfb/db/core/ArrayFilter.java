package mbfb.db.core;

import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.NumberParser;
import mbfb.db.value.Reading;
import mbfb.db.value.ValueException;

/**
 * The {@code arr} filter, which selects part of an array. The end is inclusive, and a negative
 * index counts from the end.
 */
record ArrayFilter(int start, int step, int end) implements Filter {
  ArrayFilter {
    step = Math.max(1, step);
  }

  static ArrayFilter of(FilterOptions options) throws ValueException {
    return new ArrayFilter(
        options.integer("s", 0), options.integer("i", 1), options.integer("e", -1));
  }

  /** Reads {@code n}, {@code start:end} or {@code start:step:end}. */
  static ArrayFilter ofRange(String range) throws ValueException {
    String[] parts = range.split(":", -1);
    if (parts.length > 3 || range.isEmpty()) {
      throw new ValueException("a range is [n], [start:end] or [start:step:end]");
    }
    return new ArrayFilter(
        index(parts[0], 0),
        parts.length == 3 ? index(parts[1], 1) : 1,
        index(parts[parts.length - 1], -1));
  }

  private static int index(String text, int fallback) throws ValueException {
    return text.isEmpty() ? fallback : (int) NumberParser.parseField(text, DataType.LONG);
  }

  @Override
  public boolean suits(int capacity) {
    return capacity > 1;
  }

  @Override
  public int capacityAfter(int length) {
    int last = Math.min(within(end, length), length - 1);
    int first = within(start, length);
    return last < first ? 0 : 1 + (last - first) / step;
  }

  @Override
  public void transform(Reading reading) {
    Elements all = reading.value().elements();
    if (all != null) {
      int length = all.length();
      reading.value().set(all.slice(within(start, length), step, capacityAfter(length)));
    }
  }

  private static int within(int index, int length) {
    return Math.max(0, Math.min(length, index < 0 ? length + index : index));
  }
}
