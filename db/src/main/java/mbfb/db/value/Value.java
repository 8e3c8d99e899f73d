package mbfb.db.value;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A number, a string or an array. It is mutable, so that serving a request can reuse one instead of
 * allocating. Code that keeps a value it was given must therefore {@link #copy} it.
 */
public final class Value {
  private DataType type = DataType.DOUBLE;
  private long bits;
  private String text = "";
  private @Nullable Elements elements;

  public static Value of(double number) {
    return new Value().set(DataType.DOUBLE, Double.doubleToRawLongBits(number));
  }

  public static Value of(long number) {
    return new Value().set(DataType.INT64, number);
  }

  /** A string of {@linkplain mbfb.db.value.ByteText byte text}. */
  public static Value of(String text) {
    return new Value().set(text);
  }

  public static Value of(Elements elements) {
    return new Value().set(elements);
  }

  /** Holds a number, given as the {@linkplain DataType bits} of its type. */
  @CanIgnoreReturnValue
  public Value set(DataType type, long bits) {
    this.type = type;
    this.bits = bits;
    this.elements = null;
    return this;
  }

  @CanIgnoreReturnValue
  public Value set(String text) {
    this.text = text;
    return set(DataType.STRING, 0);
  }

  @CanIgnoreReturnValue
  public Value set(Elements elements) {
    this.type = elements.type();
    this.elements = elements;
    return this;
  }

  @CanIgnoreReturnValue
  public Value set(Value other) {
    type = other.type;
    bits = other.bits;
    text = other.text;
    elements = other.elements;
    return this;
  }

  public Value copy() {
    return new Value().set(this);
  }

  public DataType type() {
    return type;
  }

  /** The array, or null if this is a scalar. */
  public @Nullable Elements elements() {
    return elements;
  }

  /** The number of elements, which is 1 for a scalar. */
  public int length() {
    return elements == null ? 1 : elements.length();
  }

  /** This scalar itself, or an array's first element. */
  public Value first() throws ValueException {
    if (elements == null) {
      return this;
    }
    if (elements.length() == 0) {
      throw new ValueException("the array is empty");
    }
    return elements.get(0, new Value());
  }

  /** The bits of the first element as a number of type {@code target}. */
  public long toBits(DataType target) throws ValueException {
    if (elements != null) {
      return first().toBits(target);
    }
    if (type != DataType.STRING) {
      return target.cast(type, bits);
    }
    if (target == DataType.ENUM) {
      throw new ValueException("there are no labels to look \"" + text + "\" up in");
    }
    return NumberParser.parsePut(text, target);
  }

  public double toDouble() throws ValueException {
    return Double.longBitsToDouble(toBits(DataType.DOUBLE));
  }

  public long toLong() throws ValueException {
    return toBits(DataType.INT64);
  }

  /** The first element as byte text, with {@code precision} decimals if it is a real number. */
  public String toText(int precision) throws ValueException {
    if (elements != null) {
      return first().toText(precision);
    }
    return type == DataType.STRING ? text : NumberFormatter.format(type, bits, precision);
  }

  /** At most {@code limit} elements as an array of {@code target}; a scalar gives one element. */
  public Elements toElements(DataType target, int limit, int precision) throws ValueException {
    Elements own = elements != null ? elements : Elements.of(type, List.of(this));
    return own.first(limit).convert(target, precision);
  }

  /** Whether {@code other} holds the same numbers or strings, in whatever types. */
  public boolean hasSameContent(@Nullable Value other) {
    if (other == null || length() != other.length()) {
      return false;
    }
    if (elements == null && other.elements == null && type == other.type) {
      return type == DataType.STRING ? text.equals(other.text) : bits == other.bits;
    }
    if (length() == 0) {
      return true;
    }
    if ((type == DataType.STRING) != (other.type == DataType.STRING)) {
      return false;
    }
    DataType wider =
        type.isFloatingPoint() || other.type.isFloatingPoint() ? DataType.DOUBLE : DataType.INT64;
    DataType common = type == other.type ? type : wider;
    try {
      return toElements(common, length(), 0).equals(other.toElements(common, length(), 0));
    } catch (ValueException e) {
      return false;
    }
  }

  /**
   * Returns text for messages and logs. A number is shown exactly, a string as it is, and an array
   * only by its type and length.
   */
  @Override
  public String toString() {
    if (elements != null) {
      return elements.toString();
    }
    if (type == DataType.STRING) {
      return text;
    }
    return type.isFloatingPoint()
        ? Double.toString(type.toDouble(bits)).replaceFirst("\\.0$", "")
        : NumberFormatter.format(type, bits, 0);
  }
}
