package mbfb.ioc.device;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Executor;
import mbfb.driver.BoardType;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.SelfTest;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.concurrent.Worker;
import mbfb.ioc.feedback.Excitation;
import mbfb.ioc.feedback.Runner;
import mbfb.ioc.feedback.WatchSettings;
import mbfb.ioc.feedback.Watchdog;

/** Builds and connects the units of the analysis and the procedures (feedback.substitutions). */
final class FeedbackParameters implements RingParameters.CaptureListener {
  private final Crate crate;
  private final Executor completer;
  private final ProcedureSettings settings = new ProcedureSettings(this::refreshSoon);
  private final Map<String, ParameterGroup> groups = new LinkedHashMap<>();
  private final BeamParameters beam;
  private final FilterParameters filter;
  private final PostMortemParameters postMortem;
  private final ExcitationParameters excitation;
  private final HistoryParameters history;
  private final NoiseParameters noise;
  private final FillParameters fill;
  private final Watchdog watchdog;
  private final WatchdogParameters health;

  /** {@code showOffsets} brings the records of both boards' bunch offsets up to date. */
  FeedbackParameters(
      Crate crate, Worker procedures, Worker watcher, Executor completer, Runnable showOffsets) {
    this.crate = crate;
    this.completer = completer;
    Runner runner = new Runner(crate, procedures);
    ErrorParameter loop = unit("FB");
    LoopParameters.add(loop, crate, runner, this::refresh);
    watchdog = new Watchdog(crate);
    health = new WatchdogParameters(loop.group(), crate, runner, watchdog, settings);
    beam = new BeamParameters(unit("BEAM").group(), settings);
    filter = new FilterParameters(unit("FIR"), crate, settings, beam::latest);
    excitation = new ExcitationParameters(procedure("EXCITE", runner), crate, settings);
    ParameterGroup kept = new ParameterGroup(completer, ParameterGroup.ErrorDisplay.NONE);
    groups.put("HISTORY", kept);
    history = new HistoryParameters(kept, crate, settings, groups);
    GrowDampParameters.add(measurement("GD", runner), crate, settings, excitation);
    TuneUpParameters.add(measurement("TUNEUP", runner), crate, settings);
    SweepParameters.add(measurement("SWEEP", runner), crate, settings);
    ScanParameters.add(measurement("SCAN", runner), crate, settings);
    noise = new NoiseParameters(procedure("NOISE", runner), crate, settings);
    fill = new FillParameters(procedure("FILL", runner), crate, settings, showOffsets);
    runner.setNumbering(fill);
    procedure("SELFTEST", runner)
        .define(
            SelfTest.NAME,
            () -> progress -> SelfTest.run(crate, stage -> progress.report(0, stage)));
    postMortem = new PostMortemParameters(unit("PM"), crate, settings, watchdog, watcher);
  }

  /** Each unit's group. */
  Map<String, ParameterGroup> groups() {
    return groups;
  }

  void saveMeasurements(HistorySetup setup) {
    history.saveWith(setup);
  }

  /** Says that the loaded filter is for this fs, or the watchdog would judge it at the old one. */
  void adoptFs(double hertz) {
    settings.set(ProcedureSetting.FIR_LOOP_FREQ, hertz);
    settings.set(ProcedureSetting.EXCITE_FREQ, hertz);
    refreshSoon();
  }

  void savePostMortemsIn(Path folder) {
    postMortem.saveIn(folder);
  }

  /** Follows the boards and watches the beam from now on. The timer must have no slow tasks. */
  void start(Worker timer) {
    health.start(timer);
    postMortem.start();
    for (BoardType type : BoardType.values()) {
      crate.board(type).addListener(status -> followBoards());
    }
  }

  @Override
  public void show(Capture capture, BunchStatistics statistics, boolean isNew) {
    WatchSettings watching = settings.watching();
    BeamResult result = new BeamResult(capture, statistics, isNew, crate, watching);
    beam.show(result);
    filter.refresh();
    if (Excitation.NAME.equals(crate.leases().procedure())) {
      excitation.showResponse(result);
    }
    if (isNew) {
      watchdog.show(capture, result.misreading(), watching);
      health.refresh();
    }
    noise.add(BoardType.ADC, capture, statistics, isNew, result.misreading());
    if (isNew && result.misreading().isEmpty()) {
      fill.check(capture, statistics);
    }
  }

  /** Returns the listener for the DAC's captures. This object is that for the ADC's. */
  RingParameters.CaptureListener kickListener() {
    return new RingParameters.CaptureListener() {
      @Override
      public void show(Capture capture, BunchStatistics statistics, boolean isNew) {
        noise.add(BoardType.DAC, capture, statistics, isNew, "");
      }

      @Override
      public void invalidate(String reason) {
        noise.invalidate(BoardType.DAC, reason);
      }
    };
  }

  @Override
  public void invalidate(String reason) {
    noise.invalidate(BoardType.ADC, reason);
    if (beam.invalidate(reason)) {
      filter.refresh();
    }
  }

  private void followBoards() {
    noise.follow();
    fill.follow();
    groups.forEach(
        (unit, group) -> {
          if (unit.equals("FB") || unit.equals("PM") || unit.equals("FILL")) {
            group.refresh();
          }
        });
    filter.follow();
  }

  private ErrorParameter unit(String name) {
    ErrorParameter unit = new ErrorParameter(completer);
    settings.addTo(unit.group(), name);
    groups.put(name, unit.group());
    return unit;
  }

  private ProcedureParameters procedure(String name, Runner runner) {
    return new ProcedureParameters(unit(name), runner, this::refresh, job -> job);
  }

  /** Makes a procedure each of whose runs is saved. */
  private ProcedureParameters measurement(String name, Runner runner) {
    ErrorParameter unit = unit(name);
    return new ProcedureParameters(
        unit, runner, this::refresh, job -> history.keeping(name, unit.group(), job));
  }

  /** A setting can affect any unit. The refresh is queued before the put's completion is. */
  private void refreshSoon() {
    completer.execute(this::refresh);
  }

  private void refresh() {
    postMortem.followSettings();
    noise.follow();
    filter.follow();
    groups.values().forEach(ParameterGroup::refresh);
  }
}
