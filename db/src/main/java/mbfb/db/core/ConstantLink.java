package mbfb.db.core;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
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

  /** Returns the link if {@code text} is empty or a plain number, and otherwise null. */
  static @Nullable ConstantLink ofPlainText(String text) {
    if (text.isEmpty()) {
      return EMPTY;
    }
    return NumberParser.exactly(text) == null ? null : new ConstantLink(text, null);
  }

  /** Takes a parsed JSON scalar or array. The text is that of the whole link. */
  static ConstantLink ofJson(String text, @Nullable Object json) throws ValueException {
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
