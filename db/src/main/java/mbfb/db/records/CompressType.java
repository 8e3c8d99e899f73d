package mbfb.db.records;

import static mbfb.db.core.DbCommon.PACT;
import static mbfb.db.core.DbCommon.UDF;
import static mbfb.db.core.Field.Trait.PROCESSES;
import static mbfb.db.core.Field.Trait.RANGED;
import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.DOUBLE;
import static mbfb.db.value.DataType.LONG;
import static mbfb.db.value.DataType.SHORT;
import static mbfb.db.value.DataType.ULONG;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import mbfb.db.core.Alarms;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Links;
import mbfb.db.core.Menus;
import mbfb.db.core.Slot;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EventMask;
import mbfb.db.value.Heap;
import mbfb.db.value.Metadata;
import mbfb.db.value.ValueException;

/** compress: keeps a history of its input, or reduces N samples to one. */
final class CompressType extends StandardType {
  private static final int LOWEST = 0;
  private static final int HIGHEST = 1;
  private static final int MEAN = 2;
  private static final int MEAN_OF_ARRAYS = 3;
  private static final int HISTORY = 4;

  private final Field val = schema.array("VAL", PROCESSES, RANGED);
  private final Field input = schema.inputLink("INP");
  private final Field resetRequest = schema.number("RES", SHORT, Field.Trait.LEVEL_ZERO);
  private final Field algorithm =
      schema.menu(
          "ALG",
          List.of(
              "N to 1 Low Value",
              "N to 1 High Value",
              "N to 1 Average",
              "Average",
              "Circular Buffer",
              "N to 1 Median"));
  private final Field partialGroups = schema.menu("PBUF", Menus.NO_YES);
  private final Field newestFirst = schema.menu("BALG", List.of("FIFO Buffer", "LIFO Buffer"));
  private final Field capacity = schema.initially(1, schema.number("NSAM", ULONG, READ_ONLY));
  private final Field groupSize = schema.initially(1, schema.number("N", ULONG));
  private final Field startBelow = schema.number("IHIL", DOUBLE, RANGED);
  private final Field startAbove = schema.number("ILIL", DOUBLE, RANGED);
  private final Field offset = schema.number("OFF", ULONG, READ_ONLY);
  private final Field used = schema.number("NUSE", ULONG, READ_ONLY);
  private final Field lastUsed = schema.number("OUSE", ULONG, READ_ONLY);
  private final Field inputCapacity = schema.number("INPN", LONG, READ_ONLY);
  private final Field partial = schema.number("CVB", DOUBLE, READ_ONLY);
  private final Field gathered = schema.number("INX", ULONG, READ_ONLY);
  private final Display display = new Display(schema, DOUBLE);
  private final Slot<CircularBuffer> ring = schema.slot(CircularBuffer.class);
  private final Slot<double[]> sums = schema.slot(double[].class);

  CompressType() {
    super("compress");
  }

  @Override
  protected void prepare(DbRecord record) throws ValueException {
    ArrayValue.limitCapacity(record, capacity, DOUBLE);
  }

  @Override
  protected void initialize(DbRecord record) throws ValueException {
    if (!Heap.hasRoomFor(record.getBits(capacity) * Double.BYTES)) {
      throw new ValueException(Heap.shortage());
    }
    reset(record);
  }

  private void reset(DbRecord record) {
    ring.set(record, null);
    for (Field counter : List.of(resetRequest, offset, used, partial, gathered)) {
      record.set(counter, 0);
    }
  }

  @Override
  protected void process(DbRecord record) {
    record.set(PACT, true);
    double[] samples = read(record);
    if (samples.length == 0) {
      Alarms.raiseInvalid(record, AlarmStatus.LINK);
    } else if (!compress(record, samples)) {
      record.release();
      return;
    }
    record.set(UDF, false);
    record.stampTime();
    int alarmMask = Alarms.commit(record);
    if (alarmMask != 0 || record.differ(used, lastUsed)) {
      record.post(used, alarmMask | EventMask.CHANGE);
      record.copy(used, lastUsed);
    }
    record.post(val, alarmMask | EventMask.CHANGE);
    record.finish();
  }

  private double[] read(DbRecord record) {
    int available = record.link(input).capacity();
    if (available == 0) {
      return new double[0];
    }
    if (record.is(inputCapacity) && available != record.getInt(inputCapacity)) {
      reset(record);
    }
    record.set(inputCapacity, available);
    Elements samples = Links.fetchElements(record, input, DOUBLE, available);
    return samples == null ? new double[0] : samples.toDoubles();
  }

  /** Feeds the samples to the algorithm, and returns whether it added a result to the buffer. */
  private boolean compress(DbRecord record, double[] samples) {
    if (record.getInt(algorithm) == HISTORY) {
      append(record, samples);
      return true;
    }
    record.set(groupSize, Math.max(1, record.getInt(groupSize)));
    if (record.getInt(algorithm) == MEAN_OF_ARRAYS) {
      return averageArrays(record, samples);
    }
    return samples.length == 1 ? gatherScalar(record, samples[0]) : reduceArray(record, samples);
  }

  private boolean averageArrays(DbRecord record, double[] samples) {
    int length = Math.min(samples.length, record.getInt(capacity));
    double[] sum = sums.get(record);
    if (sum == null || !record.is(gathered)) {
      sum = new double[record.getInt(capacity)];
      sums.set(record, sum);
    }
    for (int i = 0; i < length; i++) {
      sum[i] += samples[i];
    }
    if (!countSample(record)) {
      return false;
    }
    double weight = 1.0 / record.getInt(groupSize);
    append(record, Arrays.stream(sum, 0, length).map(total -> total * weight).toArray());
    return true;
  }

  /**
   * Takes one sample of a scalar input. As in Base, the median algorithm gives the mean of scalars.
   */
  private boolean gatherScalar(DbRecord record, double sample) {
    int count = record.getInt(gathered);
    double soFar = record.getDouble(partial);
    record.set(
        partial,
        switch (record.getInt(algorithm)) {
          case LOWEST -> count == 0 || sample < soFar ? sample : soFar;
          case HIGHEST -> count == 0 || sample > soFar ? sample : soFar;
          default -> (count * soFar + sample) / (count + 1);
        });
    boolean hasResult = countSample(record) || record.is(partialGroups);
    if (hasResult) {
      append(record, record.getDouble(partial));
    }
    return hasResult;
  }

  /** Says whether this sample completes a group. */
  private boolean countSample(DbRecord record) {
    long count = record.getBits(gathered) + 1;
    record.set(gathered, count < record.getBits(groupSize) ? count : 0);
    return !record.is(gathered);
  }

  private boolean reduceArray(DbRecord record, double[] samples) {
    double low = record.getDouble(startAbove);
    double high = record.getDouble(startBelow);
    int first = 0;
    while (low < high
        && first < samples.length
        && (samples[first] < low || samples[first] > high)) {
      first++;
    }
    int size = record.getInt(groupSize);
    int groups = 0;
    for (int from = first; from < samples.length && groups < record.getInt(capacity); groups++) {
      int length = Math.min(size, samples.length - from);
      if (length < size && !record.is(partialGroups)) {
        break;
      }
      append(
          record,
          reduce(record.getInt(algorithm), Arrays.stream(samples, from, from + length), length));
      from += length;
    }
    return groups > 0;
  }

  private static double reduce(int algorithm, DoubleStream group, int length) {
    return switch (algorithm) {
      case LOWEST -> group.reduce((least, next) -> next < least ? next : least).orElseThrow();
      case HIGHEST -> group.reduce((most, next) -> next > most ? next : most).orElseThrow();
      case MEAN -> group.reduce(Double::sum).orElseThrow() / length;
      default -> group.sorted().toArray()[length / 2];
    };
  }

  private void append(DbRecord record, double... samples) {
    CircularBuffer history = ring.get(record);
    if (history == null) {
      history = new CircularBuffer(record.getInt(capacity), record.is(newestFirst));
      ring.set(record, history);
    }
    for (double sample : samples) {
      history.add(sample);
    }
    record.set(used, history.size());
    record.set(offset, history.offset());
  }

  @Override
  protected boolean isWritable(DbRecord record, Field field) {
    return super.isWritable(record, field) && !(field == val && record.is(newestFirst));
  }

  @Override
  protected void afterPut(DbRecord record, Field field) {
    if (List.of(resetRequest, algorithm, partialGroups, newestFirst, groupSize).contains(field)) {
      reset(record);
    }
  }

  @Override
  protected void putElements(DbRecord record, Field field, Elements elements) {
    long before = record.getBits(used);
    append(record, elements.toDoubles());
    if (before != record.getBits(used)) {
      record.post(used, EventMask.CHANGE);
    }
  }

  @Override
  protected Elements elementsOf(DbRecord record, Field field) {
    CircularBuffer history = ring.get(record);
    return history == null ? Elements.zeros(DOUBLE, 0) : history.snapshot();
  }

  @Override
  public DataType typeOf(DbRecord record, Field field) {
    return field == val ? DOUBLE : field.type();
  }

  @Override
  public int capacityOf(DbRecord record, Field field) {
    return field == val ? record.getInt(capacity) : 1;
  }

  @Override
  protected int precisionOf(DbRecord record, Field field, int fallback) {
    return display.precisionOf(record, field, fallback);
  }

  @Override
  protected void describe(DbRecord record, Field field, Metadata metadata) {
    display.describe(record, field, metadata);
  }
}
