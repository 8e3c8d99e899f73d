package mbfb.ioc.device;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Executor;
import mbfb.driver.BoardType;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.feedback.Runner;

/** The units of feedback.substitutions: the analysis and the procedures as points. */
final class FeedbackUnits implements RingPoints.Follower {
  private final Crate crate;
  private final Executor completer;
  private final Choices choices = new Choices(this::refreshSoon);
  private final Map<String, PointGroup> groups = new LinkedHashMap<>();
  private final BeamPoints beam;
  private final FilterPoints filter;
  private final PostMortemPoints postMortem;

  FeedbackUnits(Crate crate, Worker procedures, Worker watcher, Executor completer) {
    this.crate = crate;
    this.completer = completer;
    Runner runner = new Runner(crate, procedures);
    LoopPoints.add(unit("FB"), crate, runner, this::refresh);
    beam = new BeamPoints(unit("BEAM").group(), choices);
    filter = new FilterPoints(unit("FIR"), crate, choices, beam::peak);
    ExcitationPoints excitation = new ExcitationPoints(procedure("EXCITE", runner), crate, choices);
    GrowDampPoints.add(procedure("GD", runner), crate, choices, excitation);
    TuneUpPoints.add(procedure("TUNEUP", runner), crate, choices);
    postMortem = new PostMortemPoints(unit("PM"), crate, choices, watcher);
  }

  /** Each unit's group. */
  Map<String, PointGroup> groups() {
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
  public void outdate(String reason) {
    if (beam.outdate(reason)) {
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

  private LastError unit(String name) {
    LastError unit = new LastError(completer);
    choices.addTo(unit.group(), name);
    groups.put(name, unit.group());
    return unit;
  }

  private ProcedurePoints procedure(String name, Runner runner) {
    return new ProcedurePoints(unit(name), runner, this::refresh);
  }

  /** A choice may bear on any unit. This runs on the completer before the put completes. */
  private void refreshSoon() {
    completer.execute(this::refresh);
  }

  private void refresh() {
    postMortem.followChoices();
    groups.values().forEach(PointGroup::refresh);
  }
}
