package mbfb.ioc.device;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Severity;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.Registers;
import mbfb.driver.crate.Capture;
import mbfb.ioc.analysis.BunchStatistics;

/** One capture as the arrays that its records share. */
record RingData(
    Instant time,
    boolean knowsBunches,
    Registers registers,
    Elements raw,
    Elements samples,
    Elements mean,
    Elements rms,
    Elements min,
    Elements max,
    Elements clipped,
    double clipping) {
  static final String NOT_WHOLE_TURNS = "the buffer is not whole turns";

  private static final DeviceResult NOT_IN_RAM =
      Values.unknown(AlarmStatus.CALC, "the RAM holds only the IIR's output");

  /**
   * Returns each statistic's parameter, for a RAM that holds either raw samples or the IIR's
   * output.
   */
  static Map<String, Function<RingData, DeviceResult>> statistics(boolean afterIir) {
    Map<String, Function<RingData, DeviceResult>> views = new LinkedHashMap<>();
    views.put("RING:TURNS", data -> Values.of(data.turns()));
    views.put("CLIPPING", data -> afterIir ? NOT_IN_RAM : data.clippingWithAlarm());
    views.put("RING:MEAN", data -> afterIir ? NOT_IN_RAM : data.byBunch(data.mean));
    views.put("RING:RMS", data -> data.byBunch(data.rms));
    views.put("RING:MIN", data -> data.byBunch(data.min));
    views.put("RING:MAX", data -> data.byBunch(data.max));
    views.put("RING:CLIPPED", data -> data.byBunch(data.clipped));
    return views;
  }

  static RingData of(Capture capture, BunchStatistics statistics) {
    return new RingData(
        capture.time(),
        capture.knowsBunches(),
        capture.registers(),
        Elements.wrap(DataType.CHAR, capture.raw()),
        Elements.of(capture.samples()),
        Elements.of(statistics.mean()),
        Elements.of(statistics.rms()),
        Elements.of(statistics.min()),
        Elements.of(statistics.max()),
        Elements.of(statistics.clipped()),
        statistics.clipping(Set.of()));
  }

  int turns() {
    return samples.length() / Machine.BUNCHES;
  }

  /** The settings that the board had when it was captured, each as {@code NAME=value}. */
  Elements settings(BoardType board) {
    List<Field> fields = Field.settingsOf(board);
    ByteBuffer texts = ByteBuffer.allocate(fields.size() * DataType.STRING.size());
    for (int i = 0; i < fields.size(); i++) {
      String text = fields.get(i).name() + "=" + registers.get(fields.get(i));
      texts.put(i * DataType.STRING.size(), text.getBytes(ISO_8859_1));
    }
    return Elements.wrap(DataType.STRING, texts.array());
  }

  /** One bunch's samples, oldest first. */
  Elements history(int bunch) {
    return samples.slice(turns() == 0 ? 0 : bunch, Machine.BUNCHES, turns());
  }

  /** Shows an array that is true only if the bunch numbers are known. */
  DeviceResult byBunch(Elements array) {
    return knowsBunches && turns() > 0
        ? Values.of(array)
        : Values.alarmed(Values.of(array), AlarmStatus.SOFT, Severity.INVALID, NOT_WHOLE_TURNS);
  }

  private DeviceResult clippingWithAlarm() {
    if (turns() == 0) {
      return Values.unknown(AlarmStatus.CALC, "the buffer holds no whole turn");
    }
    DeviceResult percent = Values.of(clipping);
    return clipping < BunchStatistics.CLIPPING_PERCENT
        ? percent
        : Values.alarmed(percent, AlarmStatus.HIGH, Severity.MINOR, "samples are on a rail");
  }
}
