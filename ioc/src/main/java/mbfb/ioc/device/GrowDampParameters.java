package mbfb.ioc.device;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.driver.Machine;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.feedback.GrowDamp;
import mbfb.ioc.feedback.ModeRates;
import mbfb.ioc.feedback.SavedTransient;

/** The parameters of the unit {@code GD}: the grow/damp measurement and its results. */
final class GrowDampParameters {
  private GrowDampParameters() {}

  private static LatestResult<ModeRates> addResults(
      ParameterGroup group, ProcedureSettings settings) {
    LatestResult<ModeRates> latest = new LatestResult<>(group, "not measured yet");
    ToIntFunction<ModeRates> selected =
        found ->
            settings.get(ProcedureSetting.GD_SELECT) < 0
                ? found.mode()
                : settings.whole(ProcedureSetting.GD_SELECT);
    addCurves(latest, selected);
    latest.add(
        "ENVELOPE_DEG",
        found -> settings.inDegrees(Values.of(found.modes().envelope(selected.applyAsInt(found)))));
    latest.add("MODES:AMPLITUDE", found -> Values.of(found.modes().peaks()));
    latest.add("MODES:GROWTH", found -> ratesByMode(found.modes()::open, 1));
    latest.add("MODES:DAMPING", found -> ratesByMode(found.modes()::closed, -1));
    latest.add(
        "MODES:GROWTH_QUALITY", found -> byMode(found.modes()::open, ExponentialFit::quality));
    latest.add(
        "MODES:DAMPING_QUALITY", found -> byMode(found.modes()::closed, ExponentialFit::quality));
    latest.add("MODE", found -> Values.of(found.mode()));
    latest.add("GROWTH", found -> withFitAlarm(found.open().rate(), found.open()));
    latest.add("DAMPING", ifDamped((found, fit) -> withFitAlarm(-fit.rate(), fit)));
    latest.add("GROWTH_QUALITY", found -> Values.of(found.open().quality()));
    latest.add("DAMPING_QUALITY", ifDamped((found, fit) -> Values.of(fit.quality())));
    latest.add("FS", found -> Values.of(found.open().hertz()));
    latest.add("FS_SHIFT", ifDamped((found, fit) -> Values.of(fit.hertz() - found.open().hertz())));
    latest.add("OPEN_TURNS", found -> Values.of((double) found.openTurns()));
    latest.addLarge("MAP", found -> Values.of(found.modes().map()));
    return latest;
  }

  static void recompute(
      List<SavedTransient> saved, ProcedureSettings settings, ParameterGroup group)
      throws IOException {
    show(saved, addResults(group, settings));
  }

  /** Shows the rates of a saved measurement. */
  static void show(List<SavedTransient> saved, LatestResult<ModeRates> latest) throws IOException {
    SavedTransient.lastRates(saved)
        .ifPresentOrElse(
            rates -> latest.set(rates, rates.time()), () -> latest.clear("no mode can be fitted"));
  }

  static void add(
      ProcedureParameters procedure,
      Crate crate,
      ProcedureSettings settings,
      ExcitationParameters excitation) {
    LatestResult<ModeRates> latest = addResults(procedure.group(), settings);
    procedure.define(
        GrowDamp.NAME,
        () -> {
          GrowDamp measurement = chosen(settings, excitation);
          return progress -> {
            GrowDamp.Result result = latest.clearOnFailure(() -> measurement.run(crate, progress));
            latest.set(result.measured(), result.measured().time());
            return result.summary();
          };
        });
  }

  /** Adds the time axis, and one mode's envelope and fit. */
  static void addCurves(LatestResult<ModeRates> latest, ToIntFunction<ModeRates> mode) {
    latest.add(
        "TIME",
        found -> Values.of(Arrays.stream(found.modes().times()).map(s -> s * 1e3).toArray()));
    latest.add("ENVELOPE", found -> Values.of(found.modes().envelope(mode.applyAsInt(found))));
    latest.add("FIT", found -> Values.of(found.modes().fitted(mode.applyAsInt(found))));
  }

  private static GrowDamp chosen(ProcedureSettings settings, ExcitationParameters excitation) {
    return new GrowDamp(
        settings.whole(ProcedureSetting.GD_TURNS),
        settings.whole(ProcedureSetting.GD_MAX_TURNS),
        settings.whole(ProcedureSetting.GD_DAMP_TURNS),
        settings.get(ProcedureSetting.GD_LIMIT),
        settings.isOn(ProcedureSetting.GD_DRIVE) ? excitation.chosen(true) : null,
        settings.analysis());
  }

  /** Shows something about the fit with the loop closed, or INVALID if there is no such fit. */
  static Function<ModeRates, DeviceResult> ifDamped(
      BiFunction<ModeRates, ExponentialFit, DeviceResult> view) {
    return found ->
        found
            .closed()
            .map(fit -> view.apply(found, fit))
            .orElse(Values.unknown(AlarmStatus.CALC, "damped too quickly to be fitted"));
  }

  static DeviceResult withFitAlarm(double rate, ExponentialFit fit) {
    return fit.isReliable()
        ? Values.of(rate)
        : Values.alarmed(
            Values.of(rate), AlarmStatus.CALC, Severity.MINOR, "the rate may be off by over 10%");
  }

  /** An array has no alarm for each element, so a rate that is not reliable is NaN there. */
  private static DeviceResult ratesByMode(IntFunction<Optional<ExponentialFit>> fits, int sign) {
    return byMode(
        mode -> fits.apply(mode).filter(ExponentialFit::isReliable), fit -> sign * fit.rate());
  }

  private static DeviceResult byMode(
      IntFunction<Optional<ExponentialFit>> fits, ToDoubleFunction<ExponentialFit> figure) {
    return Values.of(
        IntStream.range(0, Machine.BUNCHES)
            .mapToDouble(mode -> fits.apply(mode).map(figure::applyAsDouble).orElse(Double.NaN))
            .toArray());
  }
}
