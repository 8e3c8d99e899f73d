package mbfb.ioc.device;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.ByteText;
import mbfb.db.value.Severity;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.Estimate;
import mbfb.ioc.analysis.ScanCurve;
import mbfb.ioc.feedback.BunchProbe;
import mbfb.ioc.feedback.Runner;
import mbfb.ioc.feedback.SavedTransient;
import mbfb.ioc.feedback.Scan;

/**
 * The parameters of the unit {@code SCAN}. Each kind of scan has its own start, so that access
 * rules can tell them apart, and all kinds share the progress and the result.
 */
final class ScanParameters {
  /** The most points that a curve can have. */
  static final int MAX_POINTS = 2 * (int) ProcedureSetting.SCAN_STEPS.max() + 1;

  private final Crate crate;
  private final ProcedureSettings settings;
  private final LatestResult<Scan.Result> latest;
  private volatile String outsidePv = "";

  static void add(ProcedureParameters procedure, Crate crate, ProcedureSettings settings) {
    new ScanParameters(procedure.group(), crate, settings).addCommands(procedure);
  }

  private ScanParameters(ParameterGroup group, Crate crate, ProcedureSettings settings) {
    this.crate = crate;
    this.settings = settings;
    latest = new LatestResult<>(group, "not measured yet");
    latest.add("LEGEND", found -> Values.of(found.kind().legend()));
    latest.add("FOUND", found -> Values.of(found.found()));
    addCurve(latest, Scan.Result::curve);

    Supplier<DeviceResult> name = () -> Values.of(outsidePv);
    Parameter.Write rename =
        value -> {
          outsidePv = ByteText.toUnicode(value.toString()).strip();
          return CompletableFuture.completedFuture(true);
        };
    group.add("PV", new Parameter(name, new Parameter.Setting(name, value -> {}, rename)));
  }

  private void addCommands(ProcedureParameters procedure) {
    procedure.define(Scan.NAME, () -> job(Scan.Kind.FIR_PHASE, ProcedureSetting.SCAN_FIR_STEP));
    procedure.addStart(
        "START_CLOCK",
        Scan.NAME,
        () -> job(Scan.Kind.CLOCK_PHASE, ProcedureSetting.SCAN_CLOCK_STEP));
    procedure.addStart(
        "START_PV", Scan.NAME, () -> job(Scan.Kind.OUTSIDE_PV, ProcedureSetting.SCAN_PV_STEP));
  }

  private Runner.Job job(Scan.Kind kind, ProcedureSetting step) {
    String name = outsidePv;
    Scan scan =
        new Scan(
            kind,
            settings.get(step),
            settings.whole(ProcedureSetting.SCAN_STEPS),
            settings.get(ProcedureSetting.SCAN_LIMIT),
            new BunchProbe.Settings(
                settings.whole(ProcedureSetting.EXCITE_BUNCH),
                settings.whole(ProcedureSetting.EXCITE_AMPLITUDE)),
            () -> ScannedPv.connect(name),
            settings.analysis());
    return progress -> {
      Scan.Result result = latest.clearOnFailure(() -> scan.run(crate, progress));
      latest.set(result, result.time());
      return result.summary();
    };
  }

  static void recompute(List<SavedTransient> saved, ParameterGroup group) throws IOException {
    LatestResult<ScanCurve> curve = new LatestResult<>(group, "");
    addCurve(curve, Function.identity());
    curve.set(Scan.recompute(saved), Instant.now());
  }

  private static <T> void addCurve(LatestResult<T> result, Function<T, ScanCurve> curve) {
    result.add("SETTINGS", curve.andThen(found -> column(found, ScanCurve.Point::setting)));
    result.add("FIGURE", curve.andThen(found -> column(found, ScanCurve.Point::figure)));
    result.add("SECOND", curve.andThen(found -> column(found, ScanCurve.Point::second)));
    result.add("BEST", curve.andThen(found -> show(found.best())));
  }

  private static DeviceResult column(ScanCurve curve, ToDoubleFunction<ScanCurve.Point> part) {
    return Values.of(curve.points().stream().mapToDouble(part).toArray());
  }

  private static DeviceResult show(Estimate best) {
    if (!best.isKnown()) {
      return Values.unknown(AlarmStatus.CALC, best.doubt());
    }
    return best.doubt().isEmpty()
        ? Values.of(best.value())
        : Values.alarmed(Values.of(best.value()), AlarmStatus.CALC, Severity.MINOR, best.doubt());
  }
}
