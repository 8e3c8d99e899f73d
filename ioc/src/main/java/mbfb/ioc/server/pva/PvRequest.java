package mbfb.ioc.server.pva;

import java.util.BitSet;
import java.util.Map;
import java.util.function.Consumer;
import mbfb.db.value.DataType;
import mbfb.db.value.EventMask;
import mbfb.db.value.NumberParser;
import mbfb.db.value.Processing;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/** What a client asks of a get, put or monitor: a selection of fields, and options. */
final class PvRequest {
  static final int DEFAULT_QUEUE_SIZE = 4;
  static final int MAX_QUEUE_SIZE = 1024;

  private static final int VALUE_EVENTS = EventMask.CHANGE | EventMask.ALARM;

  private final @Nullable Object fields;
  private final @Nullable Object options;
  private final Consumer<String> warnings;

  /** {@code warnings} is told of each option that is asked for and cannot be used. */
  PvRequest(@Nullable Object request, Consumer<String> warnings) {
    this.fields = Decoder.find(request, "field");
    this.options = Decoder.find(request, "record", "_options");
    this.warnings = warnings;
  }

  /** Returns the fields that are asked for. Unknown names are ignored, unless all are unknown. */
  Selection select(Layout layout) throws ValueException {
    if (fields == null || (fields instanceof Map<?, ?> names && names.isEmpty())) {
      return layout.everything();
    }
    BitSet mask = new BitSet();
    if (fields instanceof Map<?, ?> names) {
      select(names, layout.type(), 0, mask);
    }
    if (mask.isEmpty()) {
      throw new ValueException("pvRequest must select at least one field");
    }
    return layout.select(mask);
  }

  private static void select(Map<?, ?> names, PvType structure, int firstBit, BitSet mask) {
    int bit = firstBit + 1;
    for (int i = 0; i < structure.names().size(); i++) {
      PvType member = structure.members().get(i);
      if (names.get(structure.names().get(i)) instanceof Map<?, ?> inner) {
        boolean whole = inner.size() == (inner.containsKey("_options") ? 1 : 0);
        mask.set(bit, bit + (whole ? member.bits() : 1));
        if (!whole && member.isStructure()) {
          select(inner, member, bit, mask);
        }
      }
      bit += member.bits();
    }
  }

  boolean flag(String name, boolean fallback) {
    Value option = option(name);
    Boolean flag = option == null ? null : toFlag(option);
    if (option != null && flag == null) {
      ignore(name, option);
    }
    return flag == null ? fallback : flag;
  }

  Processing processing() {
    Value option = option("process");
    Boolean flag = option == null ? null : toFlag(option);
    if (option != null && flag == null && !option.toString().equals("passive")) {
      ignore("process", option);
    }
    return flag == null ? Processing.PASSIVE : flag ? Processing.ALWAYS : Processing.NEVER;
  }

  /** A client that pipelines counts on its queue size, so an unusable one fails its request. */
  int queueSize(boolean pipeline) throws ValueException {
    Value option = option("queueSize");
    if (option == null) {
      return DEFAULT_QUEUE_SIZE;
    }
    Double size = NumberParser.exactly(option.toString());
    if (size != null && size >= 2) {
      return (int) Math.min(size, MAX_QUEUE_SIZE);
    }
    if (pipeline) {
      throw new ValueException("a pipeline needs a queueSize of 2 or more");
    }
    ignore("queueSize", option);
    return DEFAULT_QUEUE_SIZE;
  }

  /** The option DBE, as {@link EventMask} bits. As in QSRV2, a number in a string is no number. */
  int events() throws ValueException {
    Value option = option("DBE");
    int mask = 0;
    if (option != null && option.type() != DataType.STRING) {
      mask = (int) option.toLong() & VALUE_EVENTS;
    } else if (option != null) {
      String text = option.toString();
      mask |= text.contains("VALUE") ? EventMask.VALUE : 0;
      mask |= text.contains("ARCHIVE") ? EventMask.LOG : 0;
      mask |= text.contains("ALARM") ? EventMask.ALARM : 0;
      if (mask == 0 && !text.isEmpty()) {
        ignore("DBE", option);
      }
    }
    return mask == 0 ? EventMask.VALUE | EventMask.ALARM : mask;
  }

  private @Nullable Value option(String name) {
    return options instanceof Map<?, ?> all && all.get(name) instanceof Value value ? value : null;
  }

  private static @Nullable Boolean toFlag(Value option) {
    if (option.type() != DataType.STRING) {
      return !option.hasSameContent(Value.of(0));
    }
    return switch (option.toString()) {
      case "true" -> true;
      case "false" -> false;
      default -> null;
    };
  }

  private void ignore(String name, Value option) {
    warnings.accept("The option " + name + "=" + option + " cannot be used, and is ignored");
  }
}
