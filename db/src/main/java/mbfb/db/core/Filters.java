package mbfb.db.core;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mbfb.db.load.RelaxedJson;
import mbfb.db.value.DataType;
import mbfb.db.value.Reading;
import mbfb.db.value.ValueException;

/**
 * The filters of one channel. Filters that drop an event or change its time stamp run when the
 * event is posted, under the database lock. Filters that change the value run when the client takes
 * the event, outside the lock.
 */
final class Filters {
  private static final Pattern RANGE = Pattern.compile("\\[([^]]*)]");

  /** Most channels have no filter. They share this one object, which stays in the CPU's cache. */
  static final Filters NONE = new Filters(new Filter[0]);

  private final Filter[] chain;

  private Filters(Filter[] chain) {
    this.chain = chain;
  }

  /** Parses {@code [range]{json}}, both optional, for a field of this capacity. */
  static Filters parse(String modifiers, int fieldCapacity) throws ValueException {
    if (modifiers.isEmpty()) {
      return NONE;
    }
    int capacity = fieldCapacity;
    List<Filter> chain = new ArrayList<>();
    for (Filter filter : parseEach(modifiers)) {
      if (filter.suits(capacity)) {
        chain.add(filter);
        capacity = filter.capacityAfter(capacity);
      }
    }
    return new Filters(chain.toArray(new Filter[0]));
  }

  private static List<Filter> parseEach(String modifiers) throws ValueException {
    List<Filter> filters = new ArrayList<>();
    Matcher range = RANGE.matcher(modifiers);
    String json = modifiers;
    if (range.lookingAt()) {
      filters.add(ArrayFilter.ofRange(range.group(1)));
      json = modifiers.substring(range.end());
    }
    if (json.isEmpty()) {
      return filters;
    }
    for (Map.Entry<?, ?> entry : parseObject(json).entrySet()) {
      FilterOptions options = new FilterOptions(String.valueOf(entry.getKey()), entry.getValue());
      filters.add(
          switch (options.filter()) {
            case "arr" -> ArrayFilter.of(options);
            case "dbnd" -> new DeadbandFilter(options);
            case "dec" -> new DecimationFilter(options);
            case "ts" -> new TimeStampFilter(options);
            default -> throw new ValueException("there is no filter " + options.filter());
          });
      options.requireAllUsed();
    }
    return filters;
  }

  private static Map<?, ?> parseObject(String json) throws ValueException {
    try {
      if (json.startsWith("{") && RelaxedJson.parse(json) instanceof Map<?, ?> object) {
        return object;
      }
      throw new ValueException("expected [range] or {filters} after the field, not " + json);
    } catch (IllegalArgumentException e) {
      throw new ValueException("bad JSON in the filter: " + e.getMessage());
    }
  }

  DataType typeAfter(DataType fieldType) {
    DataType type = fieldType;
    for (Filter filter : chain) {
      type = filter.typeAfter(type);
    }
    return type;
  }

  int capacityAfter(int fieldCapacity) {
    int capacity = fieldCapacity;
    for (Filter filter : chain) {
      capacity = filter.capacityAfter(capacity);
    }
    return capacity;
  }

  /**
   * Returns whether to queue an event whose mask is {@code reasons}. The caller holds the database
   * lock.
   */
  boolean admitEvent(Reading reading, int reasons) {
    for (Filter filter : chain) {
      if (!filter.admit(reading, reasons)) {
        return false;
      }
      filter.restamp(reading);
    }
    return true;
  }

  /**
   * Applies the filters' time stamps to a read. A read is never dropped, and does not change the
   * filters' state.
   */
  void admitRead(Reading reading) {
    for (Filter filter : chain) {
      filter.restamp(reading);
    }
  }

  void transform(Reading reading) {
    for (Filter filter : chain) {
      filter.transform(reading);
    }
  }
}
