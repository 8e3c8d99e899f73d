package mbfb.ioc.device;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.CavityLines;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.SweepRates;
import mbfb.ioc.feedback.ModeSweep;
import mbfb.ioc.feedback.SavedTransient;

/** The parameters of the unit {@code SWEEP}: the drive/damp of a range of modes. */
final class SweepParameters {
  /** The cavity frequencies are listed for this many modes. */
  private static final int LISTED_MODES = 5;

  private static final double HZ_PER_MHZ = 1e6;

  private SweepParameters() {}

  private static LatestResult<ModeSweep.Result> addResults(
      ParameterGroup group, ProcedureSettings settings) {
    LatestResult<ModeSweep.Result> latest = new LatestResult<>(group, "not measured yet");
    addRates(
        latest,
        "GROWTH",
        rates -> rates.open(ExponentialFit::rate),
        rates -> rates.open(ExponentialFit::errorBound));
    addRates(
        latest,
        "DAMPING",
        rates -> rates.closed(fit -> -fit.rate()),
        rates -> rates.closed(ExponentialFit::errorBound));
    latest.add("FS", found -> Values.of(found.rates().open(ExponentialFit::hertz)));
    latest.add("FS_SHIFT", found -> Values.of(found.rates().shifts()));
    latest.add("FS_SHIFT_ERROR", found -> Values.of(found.rates().shiftBounds()));
    latest.add("CAVITY", found -> Values.of(cavityLines(found, settings)));
    return latest;
  }

  static void recompute(
      List<SavedTransient> saved, ProcedureSettings settings, ParameterGroup group)
      throws IOException {
    ModeSweep.Result result = chosen(settings).recompute(saved);
    addResults(group, settings).set(result, result.time());
  }

  private static ModeSweep chosen(ProcedureSettings settings) {
    return new ModeSweep(
        settings.whole(ProcedureSetting.SWEEP_FIRST),
        settings.whole(ProcedureSetting.SWEEP_LAST),
        settings.get(ProcedureSetting.SWEEP_LIMIT),
        settings.analysis());
  }

  static void add(ProcedureParameters procedure, Crate crate, ProcedureSettings settings) {
    LatestResult<ModeSweep.Result> latest = addResults(procedure.group(), settings);
    procedure.define(
        ModeSweep.NAME,
        () -> {
          ModeSweep sweep = chosen(settings);
          return progress -> {
            ModeSweep.Result result = latest.clearOnFailure(() -> sweep.run(crate, progress));
            latest.set(result, result.time());
            return result.summary();
          };
        });
  }

  private static void addRates(
      LatestResult<ModeSweep.Result> latest,
      String name,
      Function<SweepRates, double[]> rates,
      Function<SweepRates, double[]> bounds) {
    latest.add(name, found -> withAlarm(rates.apply(found.rates()), bounds.apply(found.rates())));
    latest.add(name + "_ERROR", found -> Values.of(bounds.apply(found.rates())));
  }

  /** An array has one alarm for all its elements, so it says how many of them are in doubt. */
  private static DeviceResult withAlarm(double[] rates, double[] bounds) {
    long doubtful =
        IntStream.range(0, rates.length)
            .filter(mode -> bounds[mode] > ExponentialFit.TOLERANCE * Math.abs(rates[mode]))
            .count();
    return doubtful == 0
        ? Values.of(rates)
        : Values.alarmed(
            Values.of(rates),
            AlarmStatus.CALC,
            Severity.MINOR,
            doubtful + " may be off by over 10%");
  }

  private static String cavityLines(ModeSweep.Result found, ProcedureSettings settings) {
    double lowest = settings.get(ProcedureSetting.SWEEP_CAVITY_MIN) * HZ_PER_MHZ;
    double highest = settings.get(ProcedureSetting.SWEEP_CAVITY_MAX) * HZ_PER_MHZ;
    String lines =
        found.rates().strongest().stream()
            .limit(LISTED_MODES)
            .map(
                mode -> {
                  ExponentialFit fit = found.rates().openFit(mode).orElseThrow();
                  double[] hertz =
                      CavityLines.of(mode, fit.hertz(), found.revolutionHz(), lowest, highest);
                  return String.format(
                      Locale.ROOT,
                      "mode %d (%s): %s",
                      mode,
                      fit.rateWithBound(),
                      inMegahertz(hertz));
                })
            .collect(Collectors.joining("\n"));
    return lines.isEmpty() ? "no mode stands out" : lines;
  }

  private static String inMegahertz(double[] hertz) {
    return hertz.length == 0
        ? "none in the band"
        : Arrays.stream(hertz)
            .mapToObj(line -> String.format(Locale.ROOT, "%.3f", line / HZ_PER_MHZ))
            .collect(Collectors.joining(", ", "", " MHz"));
  }
}
