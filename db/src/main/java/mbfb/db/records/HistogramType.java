package mbfb.db.records;

import static java.util.Objects.requireNonNull;
import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROPERTY;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.SHORT;
import static mbfb.db.value.DataType.ULONG;
import static mbfb.db.value.DataType.USHORT;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Engine;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.core.Slot;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EventMask;
import mbfb.db.value.Metadata;
import mbfb.db.value.ValueException;

/** histogram: counts how often a signal falls into each of NELM bins between LLIM and ULIM. */
final class HistogramType extends DeviceType {
  private static final List<String> COMMANDS = List.of("Read", "Clear", "Start", "Stop");
  private static final int START = COMMANDS.indexOf("Start");
  private static final int STOP = COMMANDS.indexOf("Stop");

  private final Field val = schema.array("VAL");
  private final Field bins = schema.initially(1, schema.number("NELM", USHORT, READ_ONLY));
  private final Field collecting = schema.initially(1, schema.number("CSTA", SHORT, READ_ONLY));
  private final Field command = schema.menu("CMD", COMMANDS, Field.Trait.LEVEL_ZERO);
  private final Field upper = schema.number("ULIM", DOUBLE, PROPERTY);
  private final Field lower = schema.number("LLIM", DOUBLE, PROPERTY);
  private final Field width = schema.number("WDTH", DOUBLE, READ_ONLY);
  private final Field signal = schema.number("SGNL", DOUBLE);
  private final Field simulated = schema.number("SVAL", DOUBLE);
  private final Field precision = schema.number("PREC", SHORT, PROPERTY);
  private final Field deadband = schema.number("MDEL", SHORT);
  private final Field unposted = schema.number("MCNT", SHORT, READ_ONLY);
  private final Field period = schema.number("SDEL", DOUBLE);
  private final Field displayHigh = schema.number("HOPR", ULONG, PROPERTY);
  private final Field displayLow = schema.number("LOPR", ULONG, PROPERTY);

  /** The counts change in place, and are copied only when someone reads them. */
  private final Slot<int[]> counts = schema.slot(int[].class);

  private final Slot<Engine.Delay> timer = schema.slot(Engine.Delay.class);

  HistogramType() {
    super("histogram", "SVL", false, Map.of());
  }

  @Override
  protected void prepare(DbRecord record) {
    record.set(bins, Math.max(1, record.getInt(bins)));
    counts.set(record, new int[record.getInt(bins)]);
    measureBins(record);
  }

  @Override
  void initializeValue(DbRecord record) {
    Links.loadConstant(record, simulation.link, simulated);
    if (Links.loadConstant(record, ioLink, signal)) {
      record.set(UDF, false);
    }
  }

  @Override
  protected void process(DbRecord record) {
    Transfer transfer = transfer(record);
    record.set(PACT, true);
    if (transfer != Transfer.PENDING) {
      record.stampTime();
      if (transfer == Transfer.DONE) {
        count(record);
      }
      postAndFinish(record, transfer);
    }
  }

  /** Unlike Base, this does not count the old signal again when SVL has failed. */
  @Override
  Transfer transferSoft(DbRecord record, boolean raw) {
    return Links.fetch(record, ioLink, signal) ? Transfer.DONE : Transfer.NOTHING;
  }

  @Override
  Transfer transferSimulated(DbRecord record, boolean raw) {
    if (!Links.fetch(record, simulation.link, simulated)) {
      return Transfer.FAILED;
    }
    record.copy(simulated, signal);
    record.set(UDF, false);
    return Transfer.DONE;
  }

  @Override
  void postMonitors(DbRecord record, int alarmMask) {
    boolean due = record.getInt(unposted) > record.getInt(deadband);
    if (due) {
      record.set(unposted, 0);
    }
    record.post(val, alarmMask | (due ? EventMask.CHANGE : 0));
  }

  /** As in Base, a signal on the border between two bins counts in the lower one. */
  private void count(DbRecord record) {
    double low = record.getDouble(lower);
    double number = record.getDouble(signal);
    if (!record.is(collecting)) {
      return;
    }
    if (low >= record.getDouble(upper)) {
      Alarms.raiseInvalid(record, AlarmStatus.SOFT);
    } else if (number >= low && number < record.getDouble(upper)) {
      int[] all = requireNonNull(counts.get(record));
      double step = record.getDouble(width);
      int bin = (int) Math.max(0, Math.min(all.length - 1, (number - low) / step - 2));
      while (bin < all.length - 1 && number - low > (bin + 1) * step) {
        bin++;
      }
      all[bin] = all[bin] == -1 ? 1 : all[bin] + 1;
      record.set(unposted, record.getInt(unposted) + 1L);
      postWithinPeriod(record);
    }
  }

  @Override
  protected void afterPut(DbRecord record, Field field) throws ValueException {
    super.afterPut(record, field);
    if (field == signal) {
      count(record);
    } else if (field == period) {
      Optional.ofNullable(timer.get(record)).ifPresent(Engine.Delay::cancel);
      timer.set(record, null);
      postWithinPeriod(record);
    } else if (field == upper || field == lower) {
      measureBins(record);
      clear(record);
    } else if (field == command && record.getInt(command) <= STOP) {
      if (record.getInt(command) < START) {
        clear(record);
      } else {
        record.set(collecting, record.getInt(command) == START);
      }
      record.set(command, 0);
    }
  }

  private void measureBins(DbRecord record) {
    record.set(width, (record.getDouble(upper) - record.getDouble(lower)) / record.getInt(bins));
  }

  private void clear(DbRecord record) {
    Arrays.fill(requireNonNull(counts.get(record)), 0);
    record.set(unposted, record.getInt(deadband) + 1L);
    record.set(UDF, false);
    postWithinPeriod(record);
  }

  /** Ensures that counts which MDEL holds back are posted within SDEL seconds. */
  private void postWithinPeriod(DbRecord record) {
    Runnable postHeldBack =
        () -> {
          timer.set(record, null);
          if (record.getInt(unposted) > 0) {
            record.stampTime();
            record.post(val, EventMask.CHANGE);
            record.set(unposted, 0);
          }
        };
    if (record.getDouble(period) > 0 && timer.get(record) == null) {
      timer.set(record, record.engine().after(record.getDouble(period), postHeldBack));
    }
  }

  @Override
  public DataType typeOf(DbRecord record, Field field) {
    return field == val ? ULONG : field.type();
  }

  @Override
  public int capacityOf(DbRecord record, Field field) {
    return field == val ? record.getInt(bins) : 1;
  }

  @Override
  protected Elements elementsOf(DbRecord record, Field field) {
    int[] all = requireNonNull(counts.get(record));
    ByteBuffer bytes = ByteBuffer.allocate(all.length * Integer.BYTES);
    bytes.asIntBuffer().put(all);
    return Elements.wrap(ULONG, bytes.array());
  }

  /** A put replaces the first counts, and leaves the rest. */
  @Override
  protected void putElements(DbRecord record, Field field, Elements elements) {
    elements.bytes().asIntBuffer().get(requireNonNull(counts.get(record)), 0, elements.length());
  }

  @Override
  protected int precisionOf(DbRecord record, Field field, int fallback) {
    if (field == period) {
      return Display.DELAY_PRECISION;
    }
    return List.of(upper, lower, signal, simulated, width).contains(field)
        ? record.getInt(precision)
        : fallback;
  }

  @Override
  protected void describe(DbRecord record, Field field, Metadata metadata) {
    metadata.units = field == period ? "s" : "";
    if (field == val) {
      ArrayValue.showRange(metadata, record.getDouble(displayLow), record.getDouble(displayHigh));
    } else if (field == width) {
      ArrayValue.showRange(metadata, 0, record.getDouble(upper) - record.getDouble(lower));
    } else {
      Display.showTypeRange(field, metadata.display);
      metadata.control.set(metadata.display);
    }
  }
}
