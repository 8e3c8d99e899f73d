package mbfb.db.core;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import mbfb.db.load.RelaxedJson;
import mbfb.db.value.DataType;
import mbfb.db.value.NumberParser;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** A link that is empty or holds a value: a number, a JSON array, or {@code {const: ...}}. */
final class ConstantLink extends Link {
  static final ConstantLink EMPTY = new ConstantLink("", null);

  private final String text;
  private final @Nullable List<Value> items;

  private ConstantLink(String text, @Nullable List<Value> items) {
    this.text = text;
    this.items = items;
  }

  /** Parses a constant link. Returns null if {@code text} is not a constant, and so names a PV. */
  static @Nullable ConstantLink parse(String text) throws ValueException {
    if (text.isEmpty()) {
      return EMPTY;
    }
    if (NumberParser.exactly(text) != null) {
      return new ConstantLink(text, null);
    }
    if (!text.matches("(?s)\\[.*]|\\{.*}")) {
      return null;
    }
    Object json;
    try {
      json = RelaxedJson.parse(text);
    } catch (IllegalArgumentException e) {
      throw new ValueException("bad JSON in the link: " + e.getMessage());
    }
    if (json instanceof Map<?, ?> object) {
      if (object.isEmpty()) {
        return EMPTY;
      }
      if (!object.keySet().equals(Set.of("const"))) {
        throw new ValueException(
            "the JSON link type " + object.keySet() + " is not supported; only const is");
      }
      json = object.get("const");
    }
    List<Value> items = new ArrayList<>();
    for (Object item : json instanceof List<?> list ? list : Collections.singletonList(json)) {
      items.add(scalarOf(item));
    }
    return new ConstantLink(text, items);
  }

  private static Value scalarOf(@Nullable Object item) throws ValueException {
    if (item instanceof Long number) {
      return Value.of((long) number);
    }
    if (item instanceof Double number) {
      return Value.of((double) number);
    }
    if (item instanceof String string) {
      return Value.of(string);
    }
    throw new ValueException("a constant holds numbers or strings, not " + item);
  }

  /** Returns the constant's elements for a field of this type, or null if the link is empty. */
  @Nullable List<Value> items(DataType type) throws ValueException {
    if (items != null || text.isEmpty()) {
      return items;
    }
    return List.of(
        type == DataType.STRING
            ? Value.of(text)
            : new Value().set(type, NumberParser.parseConstant(text, type)));
  }

  @Override
  public String toString() {
    return text;
  }
}
