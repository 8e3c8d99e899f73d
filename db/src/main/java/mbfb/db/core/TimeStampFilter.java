package mbfb.db.core;

import java.nio.ByteBuffer;
import java.time.ZoneId;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.Reading;
import mbfb.db.value.TimeFormat;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/**
 * The {@code ts} filter. Without options it replaces the time stamp with the present time. With
 * options it returns the time stamp in place of the value.
 */
final class TimeStampFilter implements Filter {

  /**
   * The value of the {@code str} option or, failing that, of {@code num}. It is empty if neither is
   * given.
   */
  private final String form;

  private final TimeFormat textFormat;
  private final long epochOffset;

  TimeStampFilter(FilterOptions options) throws ValueException {
    String number = options.choice("num", "dbl", "sec", "nsec", "ts");
    String text = options.choice("str", "epics", "iso");
    form = text.isEmpty() ? number : text;
    textFormat = TimeFormat.parse(text.equals("iso") ? "%FT%T.%06f%z" : "%F %T.%06f");
    epochOffset =
        options.choice("epoch", "epics", "unix").equals("unix")
            ? EpicsTime.UNIX_SECONDS_AT_EPOCH
            : 0;
  }

  @Override
  public DataType typeAfter(DataType type) {
    return switch (form) {
      case "" -> type;
      case "dbl" -> DataType.DOUBLE;
      case "epics", "iso" -> DataType.STRING;
      default -> DataType.ULONG;
    };
  }

  @Override
  public int capacityAfter(int capacity) {
    return switch (form) {
      case "" -> capacity;
      case "ts" -> 2;
      default -> 1;
    };
  }

  @Override
  public void restamp(Reading reading) {
    if (form.isEmpty()) {
      reading.stamp(reading.status(), reading.severity(), EpicsTime.now());
    }
  }

  @Override
  public void transform(Reading reading) {
    long time = reading.time();
    long seconds = EpicsTime.seconds(time) + epochOffset;
    int nanos = EpicsTime.nanos(time);
    Value value = reading.value();
    switch (form) {
      case "dbl" -> value.set(Value.of((double) seconds + nanos * 1e-9));
      case "sec" -> value.set(DataType.ULONG, seconds);
      case "nsec" -> value.set(DataType.ULONG, nanos);
      case "ts" ->
          value.set(
              Elements.wrap(
                  DataType.ULONG,
                  ByteBuffer.allocate(8).putInt((int) seconds).putInt(nanos).array()));
      case "epics", "iso" -> value.set(textFormat.format(time, ZoneId.systemDefault()));
      default -> {}
    }
  }
}
