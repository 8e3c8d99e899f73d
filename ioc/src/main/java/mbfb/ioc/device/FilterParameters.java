package mbfb.ioc.device;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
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
import mbfb.ioc.analysis.BeamAnalysis;
import mbfb.ioc.analysis.FirDesign;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.ioc.feedback.LoopStatus;
import mbfb.ioc.feedback.WatchSettings;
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

  private interface Measurement {
    DeviceResult of(LoopFilter loaded, BeamResult result, BeamAnalysis analysis);
  }

  private record View(Inputs inputs, Elements taps, Curve preview, @Nullable Loaded loaded) {}

  private final ParameterGroup group;
  private final Crate crate;
  private final LiveBoard adc;
  private final Firmware firmware;
  private final ProcedureSettings settings;
  private final Supplier<@Nullable BeamResult> beam;
  private final SelectedBunch selectedBunch = new SelectedBunch();
  private volatile @Nullable View cached;

  // Guarded by this object's lock.
  private @Nullable Inputs followed;
  private boolean wasClosed;

  /** {@code beam} gives the result of the last capture, or null if there is none. */
  FilterParameters(
      ErrorParameter unit,
      Crate crate,
      ProcedureSettings settings,
      Supplier<@Nullable BeamResult> beam) {
    this.settings = settings;
    this.beam = beam;
    this.crate = crate;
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
    addLoaded("LOOP_GAIN", now -> Values.of(now.filter().chain(loopHz()).abs()));
    addLoaded("LOOP_PHASE", now -> Values.of(degrees(now.filter().chain(loopHz()))));
    addLoaded("PREVIEW:ANTI_DAMPS", now -> Values.of(wouldAntiDamp(now.ifApplied()) ? 1 : 0));
    addLoaded("SUGGEST:IIR_GAIN", now -> Values.of(now.filter().suggestIirGain(loopHz())));
    addMeasured("SUGGEST:FIR_GAIN", this::suggestFirGain);
    addMeasured(
        "HEADROOM",
        (filter, result, analysis) ->
            result.flagged(
                Values.of(filter.headroom(loopHz(), analysis.peak().value())),
                analysis.peak().doubt()));
    group.add("GAIN_WARNING", Parameter.readOnly(selectedBunch::warning));
  }

  void refresh() {
    group.refresh();
  }

  /**
   * Follows the boards and the design. It refreshes the records only if something has changed,
   * because this is called at every poll.
   */
  void follow() {
    boolean changed;
    synchronized (this) {
      Registers registers = adc.status().settings();
      Inputs now = inputs(registers);
      boolean closed = isClosed();
      changed = selectedBunch.follow(registers) || closed != wasClosed;
      wasClosed = closed;
      if (!now.equals(followed)) {
        followed = now;
        changed = true;
        adoptFrequency(now, registers);
      }
    }
    if (changed) {
      group.refresh();
    }
  }

  /** Once the board holds the design, the design's frequency is that of the loaded filter. */
  private void adoptFrequency(Inputs now, @Nullable Registers registers) {
    if (registers != null
        && Arrays.equals(
            firmware.reorder(registers.taps()), now.design().taps(now.revolutionHz()))) {
      settings.set(ProcedureSetting.FIR_LOOP_FREQ, now.design().hertz());
    }
  }

  private boolean isClosed() {
    Registers adcSettings = adc.status().settings();
    Registers dacSettings = crate.board(BoardType.DAC).status().settings();
    return adcSettings != null
        && dacSettings != null
        && LoopStatus.isClosed(adcSettings, dacSettings);
  }

  /** The beam may be at the design's frequency, or still at that of the loaded filter. */
  private boolean wouldAntiDamp(LoopFilter filter) {
    WatchSettings watching = settings.watching();
    return isClosed()
        && (watching.antiDamps(filter, hertz()) || watching.antiDamps(filter, loopHz()));
  }

  /** A gain that fits the motion of a beam that is not being damped is too low to damp it. */
  private DeviceResult suggestFirGain(LoopFilter filter, BeamResult result, BeamAnalysis analysis) {
    if (analysis.rms().value() > settings.get(ProcedureSetting.BEAM_LIMIT)) {
      return Values.unknown(AlarmStatus.CALC, "needs a beam that is below BEAM:LIMIT");
    }
    String doubt = analysis.peak().doubt();
    if (doubt.isEmpty() && !analysis.isQuiet() && !result.loopWasClosed()) {
      doubt = "may be too low: the beam swung freely";
    }
    return result.flagged(
        Values.of(filter.suggestFirGain(loopHz(), analysis.peak().value())), doubt);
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

  private void addMeasured(String name, Measurement measurement) {
    addLoaded(
        name,
        now -> {
          BeamResult result = beam.get();
          if (result == null) {
            return Values.unknown(AlarmStatus.UDF, "needs a capture of the ADC");
          }
          return now.filter().chain(loopHz()).abs() == 0
              ? Values.unknown(AlarmStatus.CALC, "the loaded filter passes nothing")
              : result.show(analysis -> measurement.of(now.filter(), result, analysis));
        });
  }

  private double loopHz() {
    return settings.get(ProcedureSetting.FIR_LOOP_FREQ);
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
