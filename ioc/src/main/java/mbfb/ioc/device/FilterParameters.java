package mbfb.ioc.device;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Elements;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.Registers;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;
import mbfb.ioc.analysis.FirDesign;
import mbfb.ioc.analysis.LoopFilter;
import org.apache.commons.numbers.complex.Complex;
import org.jspecify.annotations.Nullable;

/**
 * The parameters of the unit {@code FIR}: a design, its preview and the loaded filter's response.
 */
final class FilterParameters {
  /** Every 50 Hz, up to just below half the rate at which the FIR samples. */
  static final int RESPONSE_POINTS = 651;

  private static final double[] HERTZ =
      IntStream.range(0, RESPONSE_POINTS).mapToDouble(k -> 50.0 * k).toArray();

  private static final List<Field> FILTER_FIELDS =
      Stream.concat(Stream.of(Field.IIR_GAIN, Field.FIR_GAIN, Field.DELAY), Field.TAPS.stream())
          .toList();

  /** All that the curves depend on. The registers are null while the ADC is offline. */
  private record Inputs(FirDesign design, double revolutionHz, @Nullable List<Integer> registers) {}

  private record Curve(DeviceResult magnitude, DeviceResult phase) {
    static Curve of(DoubleFunction<Complex> response) {
      List<Complex> values = Arrays.stream(HERTZ).mapToObj(response).toList();
      return new Curve(
          Values.of(values.stream().mapToDouble(Complex::abs).toArray()),
          Values.of(values.stream().mapToDouble(FilterParameters::degrees).toArray()));
    }
  }

  private record Loaded(LoopFilter filter, LoopFilter ifApplied, Curve fir, Curve chain) {}

  private record View(Inputs inputs, Elements taps, Curve preview, @Nullable Loaded loaded) {}

  private final ParameterGroup group;
  private final LiveBoard adc;
  private final Firmware firmware;
  private final ProcedureSettings settings;
  private final Supplier<OptionalDouble> peak;
  private volatile @Nullable View cached;
  private volatile @Nullable Inputs followed;

  /** {@code peak} gives the largest excursion of any bunch in the last capture. */
  FilterParameters(
      ErrorParameter unit, Crate crate, ProcedureSettings settings, Supplier<OptionalDouble> peak) {
    this.settings = settings;
    this.peak = peak;
    group = unit.group();
    firmware = crate.firmware();
    adc = crate.board(BoardType.ADC);
    group.addCommand(
        "APPLY",
        () -> Values.of(0),
        value -> adc.requireOnline(),
        () ->
            unit.track(
                () -> adc.writeTaps(firmware.reorder(design().taps(settings.revolutionHz())))));
    DeviceResult axis = Values.of(HERTZ);
    group.add("RESPONSE:FREQ", Parameter.readOnly(() -> axis));
    group.add("PREVIEW", Parameter.readOnly(() -> Values.of(view().taps())));
    group.add("PREVIEW:MAG", Parameter.readOnly(() -> view().preview().magnitude()));
    group.add("PREVIEW:PHASE", Parameter.readOnly(() -> view().preview().phase()));
    addLoaded("PREVIEW:LOOP_GAIN", now -> Values.of(now.ifApplied().chain(hertz()).abs()));
    addLoaded("PREVIEW:LOOP_PHASE", now -> Values.of(degrees(now.ifApplied().chain(hertz()))));
    addLoaded("RESPONSE:MAG", now -> now.fir().magnitude());
    addLoaded("RESPONSE:PHASE", now -> now.fir().phase());
    addLoaded("CHAIN:MAG", now -> now.chain().magnitude());
    addLoaded("CHAIN:PHASE", now -> now.chain().phase());
    addLoaded("LOOP_GAIN", now -> Values.of(now.filter().chain(hertz()).abs()));
    addLoaded("LOOP_PHASE", now -> Values.of(degrees(now.filter().chain(hertz()))));
    addLoaded("SUGGEST:IIR_GAIN", now -> Values.of(now.filter().suggestIirGain(hertz())));
    addLoaded(
        "SUGGEST:FIR_GAIN",
        now -> measured(now, counts -> Values.of(now.filter().suggestFirGain(hertz(), counts))));
    addLoaded(
        "HEADROOM",
        now -> measured(now, counts -> Values.of(now.filter().headroom(hertz(), counts))));
  }

  void refresh() {
    group.refresh();
  }

  /** Refreshes the records only if the filter has changed, because this is called at every poll. */
  void followBoard() {
    Inputs now = inputs(adc.status().settings());
    if (!now.equals(followed)) {
      followed = now;
      group.refresh();
    }
  }

  private void addLoaded(String name, Function<Loaded, DeviceResult> reading) {
    group.add(
        name,
        Parameter.readOnly(
            () -> {
              Loaded loaded = view().loaded();
              return loaded == null
                  ? Values.unknown(AlarmStatus.COMM, "the ADC is offline")
                  : reading.apply(loaded);
            }));
  }

  private DeviceResult measured(Loaded loaded, DoubleFunction<DeviceResult> reading) {
    OptionalDouble counts = peak.get();
    if (counts.isEmpty()) {
      return Values.unknown(AlarmStatus.UDF, "needs a capture of the ADC");
    }
    return loaded.filter().chain(hertz()).abs() == 0
        ? Values.unknown(AlarmStatus.CALC, "the loaded filter passes nothing")
        : reading.apply(counts.getAsDouble());
  }

  private double hertz() {
    return settings.get(ProcedureSetting.FIR_FREQ);
  }

  private FirDesign design() {
    return new FirDesign(
        hertz(),
        settings.get(ProcedureSetting.FIR_PHASE),
        settings.whole(ProcedureSetting.FIR_TAPS),
        settings.get(ProcedureSetting.FIR_SCALE));
  }

  private Inputs inputs(@Nullable Registers registers) {
    return new Inputs(
        design(),
        settings.revolutionHz(),
        registers == null ? null : FILTER_FIELDS.stream().map(registers::get).toList());
  }

  private View view() {
    Registers registers = adc.status().settings();
    Inputs inputs = inputs(registers);
    View view = cached;
    if (view == null || !Objects.equals(view.inputs(), inputs)) {
      view = compute(inputs, registers);
      cached = view;
    }
    return view;
  }

  private View compute(Inputs inputs, @Nullable Registers registers) {
    int[] taps = inputs.design().taps(inputs.revolutionHz());
    Loaded loaded = null;
    if (registers != null) {
      LoopFilter filter = LoopFilter.of(registers, firmware, inputs.revolutionHz());
      loaded =
          new Loaded(filter, filter.withTaps(taps), Curve.of(filter::fir), Curve.of(filter::chain));
    }
    LoopFilter alone = new LoopFilter(taps, 0, 0, 0, firmware, inputs.revolutionHz());
    return new View(inputs, Elements.of(alone.boardTaps()), Curve.of(alone::fir), loaded);
  }

  private static double degrees(Complex response) {
    return Math.toDegrees(response.arg());
  }
}
