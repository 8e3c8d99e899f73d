package mbfb.db.core;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import mbfb.db.core.Field.Kind;
import mbfb.db.core.Field.Trait;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import org.jspecify.annotations.Nullable;

/** The fields of one record type with their defaults, in the order they were declared. */
public final class Schema {
  private static final int LINK_SIZE = 1024;

  private final Map<String, Field> fields = new LinkedHashMap<>();
  private final List<Field> links = new ArrayList<>();
  private final List<Object> objects = new ArrayList<>();
  private long[] numbers = new long[0];
  private @Nullable Field value;

  Schema() {}

  /** Makes a schema that starts with all the fields of {@code base}, stored in the same slots. */
  Schema(Schema base) {
    fields.putAll(base.fields);
    links.addAll(base.links);
    objects.addAll(base.objects);
    numbers = base.numbers.clone();
  }

  @CanIgnoreReturnValue
  public Field number(String name, DataType type, Trait... traits) {
    return addNumber(new Field(name, Kind.NUMBER, type, 0, List.of(), numbers.length, traits));
  }

  @CanIgnoreReturnValue
  public Field menu(String name, List<String> choices, Trait... traits) {
    return addNumber(new Field(name, Kind.MENU, DataType.ENUM, 0, choices, numbers.length, traits));
  }

  /** Declares a string field of at most {@code size - 1} bytes. */
  @CanIgnoreReturnValue
  public Field text(String name, int size, Trait... traits) {
    return addObject(name, Kind.TEXT, size, "", traits);
  }

  /**
   * Declares an array field. The record type gives its element type and capacity for each record.
   */
  public Field array(String name, Trait... traits) {
    return addObject(name, Kind.ARRAY, 0, Elements.zeros(DataType.STRING, 0), traits);
  }

  public Field inputLink(String name) {
    return addLink(name, Kind.INPUT_LINK);
  }

  public Field outputLink(String name) {
    return addLink(name, Kind.OUTPUT_LINK);
  }

  public Field forwardLink(String name) {
    return addLink(name, Kind.FORWARD_LINK);
  }

  /** Gives a numeric field a default other than 0. */
  @CanIgnoreReturnValue
  public Field initially(double number, Field field) {
    numbers[field.slot] = field.type().fromDouble(number);
    return field;
  }

  /** Gives a text field a default other than empty. */
  @CanIgnoreReturnValue
  public Field initially(String text, Field field) {
    objects.set(field.slot, text);
    return field;
  }

  /** Reserves a place in each record for private state that is not a field. */
  public <T> Slot<T> slot(Class<T> type) {
    objects.add(Slot.EMPTY);
    return new Slot<>(type, objects.size() - 1);
  }

  /** Takes away fields that came with a shared group. They keep their defaults for ever. */
  public void hide(List<String> names) {
    names.forEach(fields::remove);
  }

  public @Nullable Field find(String name) {
    return fields.get(name);
  }

  public Set<String> names() {
    return Collections.unmodifiableSet(fields.keySet());
  }

  /** Returns the field named VAL, which every record type declares. */
  Field value() {
    return requireNonNull(value);
  }

  List<Field> links() {
    return links;
  }

  long[] newNumbers() {
    return numbers.clone();
  }

  Object[] newObjects() {
    return objects.toArray();
  }

  private Field addNumber(Field field) {
    numbers = Arrays.copyOf(numbers, numbers.length + 1);
    return add(field);
  }

  private Field addLink(String name, Kind kind) {
    Field field = addObject(name, kind, LINK_SIZE, ConstantLink.EMPTY);
    links.add(field);
    return field;
  }

  private Field addObject(String name, Kind kind, int size, Object initial, Trait... traits) {
    objects.add(initial);
    return add(new Field(name, kind, DataType.STRING, size, List.of(), objects.size() - 1, traits));
  }

  private Field add(Field field) {
    if (fields.put(field.name(), field) != null) {
      throw new IllegalArgumentException(field + " is declared twice");
    }
    if (field.name().equals("VAL")) {
      value = field;
    }
    return field;
  }
}
