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
import mbfb.ioc.feedback.Runner;

/** Builds and connects the units of the analysis and the procedures (feedback.substitutions). */
final class FeedbackParameters implements RingParameters.CaptureListener {
  private final Crate crate;
  private final Executor completer;
  private final ProcedureSettings settings = new ProcedureSettings(this::refreshSoon);
  private final Map<String, ParameterGroup> groups = new LinkedHashMap<>();
  private final BeamParameters beam;
  private final FilterParameters filter;
  private final PostMortemParameters postMortem;

  FeedbackParameters(Crate crate, Worker procedures, Worker watcher, Executor completer) {
    this.crate = crate;
    this.completer = completer;
    Runner runner = new Runner(crate, procedures);
    LoopParameters.add(unit("FB"), crate, runner, this::refresh);
    beam = new BeamParameters(unit("BEAM").group(), settings);
    filter = new FilterParameters(unit("FIR"), crate, settings, beam::peak);
    ExcitationParameters excitation =
        new ExcitationParameters(procedure("EXCITE", runner), crate, settings);
    GrowDampParameters.add(procedure("GD", runner), crate, settings, excitation);
    TuneUpParameters.add(procedure("TUNEUP", runner), crate, settings);
    procedure("SELFTEST", runner)
        .define(
            SelfTest.NAME,
            () -> progress -> SelfTest.run(crate, stage -> progress.report(0, stage)));
    postMortem = new PostMortemParameters(unit("PM"), crate, settings, watcher);
  }

  /** Each unit's group. */
  Map<String, ParameterGroup> groups() {
    return groups;
  }

  void savePostMortemsIn(Path folder) {
    postMortem.saveIn(folder);
  }

  /** Follows the boards from now on. */
  void subscribe() {
    for (BoardType type : BoardType.values()) {
      crate.board(type).addListener(status -> followBoards());
    }
  }

  @Override
  public void show(Capture capture, BunchStatistics statistics) {
    beam.show(capture, statistics);
    filter.refresh();
  }

  @Override
  public void invalidate(String reason) {
    if (beam.invalidate(reason)) {
      filter.refresh();
    }
  }

  private void followBoards() {
    groups.forEach(
        (unit, group) -> {
          if (unit.equals("FB") || unit.equals("PM")) {
            group.refresh();
          }
        });
    filter.followBoard();
  }

  private ErrorParameter unit(String name) {
    ErrorParameter unit = new ErrorParameter(completer);
    settings.addTo(unit.group(), name);
    groups.put(name, unit.group());
    return unit;
  }

  private ProcedureParameters procedure(String name, Runner runner) {
    return new ProcedureParameters(unit(name), runner, this::refresh);
  }

  /** A setting can affect any unit. The refresh is queued before the put's completion is. */
  private void refreshSoon() {
    completer.execute(this::refresh);
  }

  private void refresh() {
    postMortem.followSettings();
    groups.values().forEach(ParameterGroup::refresh);
  }
}
