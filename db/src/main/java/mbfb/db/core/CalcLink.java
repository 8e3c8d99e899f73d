package mbfb.db.core;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import mbfb.db.calc.Expression;
import mbfb.db.calc.ExpressionException;
import mbfb.db.load.Problems;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.Metadata;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** A {@code {calc: ...}} input link, which gives the value of an expression. */
final class CalcLink extends PvLink {
  private static final List<String> KEYS =
      List.of("expr", "args", "major", "minor", "units", "prec", "time");

  private final double[] arguments = new double[Expression.INPUTS];
  private final Map<Integer, CalcLink> computedArguments = new TreeMap<>();
  private final Metadata metadata = new Metadata();
  private final Expression expression;
  private final @Nullable Expression major;
  private final @Nullable Expression minor;

  private final boolean takesTime;
  private double value;

  /** Takes what follows {@code calc:}. The text is that of the whole link. */
  CalcLink(Field field, String text, @Nullable Object json) throws ValueException {
    super(PvAddress.verbatim(text, field));
    if (field.kind() != Field.Kind.INPUT_LINK || !(json instanceof Map<?, ?> options)) {
      throw new ValueException("calc is an input link such as {calc: {expr: \"A*2\", args: [3]}}");
    }
    for (Object key : options.keySet()) {
      if (!KEYS.contains(key)) {
        throw new ValueException(
            "a calc link has no key " + key + Problems.suggestion(key.toString(), KEYS));
      }
    }
    Expression given = compile(options, "expr");
    if (given == null) {
      throw new ValueException("a calc link needs an expr");
    }
    expression = given;
    major = compile(options, "major");
    minor = compile(options, "minor");
    metadata.units = option(options, "units", String.class, "");
    metadata.precision = option(options, "prec", Long.class, 15L).shortValue();
    takesTime = options.containsKey("time");
    if (!option(options, "time", String.class, "A").matches("[A-La-l]")) {
      throw new ValueException("the time of a calc link is a letter from A to L");
    }
    if (options.containsKey("args")) {
      Object args = options.get("args");
      takeArguments(field, args instanceof List<?> list ? list : Collections.singletonList(args));
    }
  }

  private void takeArguments(Field field, List<?> given) throws ValueException {
    if (given.size() > Expression.INPUTS) {
      throw new ValueException("a calc link has at most " + Expression.INPUTS + " args");
    }
    for (int i = 0; i < given.size(); i++) {
      if (given.get(i) instanceof Number number) {
        arguments[i] = number.doubleValue();
        continue;
      }
      if (!(given.get(i) instanceof Map<?, ?> json)) {
        throw new ValueException(
            "the args of a calc link are numbers or JSON links, not " + given.get(i));
      }
      Link link = Links.parseJson(field, address.name(), json);
      if (link instanceof CalcLink calc) {
        computedArguments.put(i, calc);
      } else {
        List<Value> items = ((ConstantLink) link).items(DataType.DOUBLE);
        arguments[i] = items == null || items.isEmpty() ? 0 : items.get(0).toDouble();
      }
    }
  }

  private static <T> T option(Map<?, ?> options, String key, Class<T> type, T fallback)
      throws ValueException {
    Object given = options.get(key);
    if (options.containsKey(key) && !type.isInstance(given)) {
      throw new ValueException(
          "the "
              + key
              + " of a calc link is "
              + (type == String.class ? "a string" : "an integer"));
    }
    return given == null ? fallback : type.cast(given);
  }

  private static @Nullable Expression compile(Map<?, ?> options, String key) throws ValueException {
    try {
      return options.containsKey(key)
          ? Expression.compile(option(options, key, String.class, ""))
          : null;
    } catch (ExpressionException e) {
      throw new ValueException("the " + key + " of the calc link: " + e.getMessage());
    }
  }

  @Override
  public State state() {
    return State.CONNECTED;
  }

  @Override
  public int capacity() {
    return 1;
  }

  /** No argument has a time stamp, since none is a PV. */
  @Override
  public long time(long fallback) {
    return takesTime ? 0 : fallback;
  }

  @Override
  public Metadata describe() {
    return metadata;
  }

  @Override
  Value read(DbRecord owner) {
    evaluate(owner);
    return Value.of(value);
  }

  private void evaluate(DbRecord owner) {
    computedArguments.forEach(
        (index, link) -> {
          link.evaluate(owner);
          arguments[index] = link.value;
        });
    value = expression.evaluate(arguments, value);
    if (major != null && major.evaluate(arguments, value) != 0) {
      Alarms.raise(owner, AlarmStatus.LINK, Severity.MAJOR, "post_major error");
    } else if (minor != null && minor.evaluate(arguments, value) != 0) {
      Alarms.raise(owner, AlarmStatus.LINK, Severity.MINOR, "post_minor error");
    }
  }

  @Override
  public String toString() {
    return address.name();
  }
}
