package mbfb.ioc.device;

import java.util.function.Supplier;
import mbfb.ioc.feedback.Runner;

/** The points that every measurement has: those of procedure.template. */
final class ProcedurePoints {
  private final LastError unit;
  private final Runner runner;
  private final Runnable onReport;
  private volatile Runner.Report report = Runner.Report.NONE;

  ProcedurePoints(LastError unit, Runner runner, Runnable onReport) {
    this.unit = unit;
    this.runner = runner;
    this.onReport = onReport;
  }

  PointGroup group() {
    return unit.group();
  }

  /** Adds them. The job is made as the put arrives, so that it has the choices of that moment. */
  void define(String name, Supplier<Runner.Job> job) {
    group()
        .addCommand(
            "START",
            () -> Values.of(0),
            value -> runner.requireIdle(),
            () -> unit.track(() -> runner.start(name, job.get(), this::show)));
    group().addCommand("ABORT", () -> Values.of(0), value -> {}, () -> runner.abort(name));
    group().add("STATE", Point.readOnly(() -> Values.of(report.outcome().index())));
    group().add("PROGRESS", Point.readOnly(() -> Values.of(report.percent())));
    group().add("MESSAGE", Point.readOnly(() -> Values.of(report.message())));
  }

  private void show(Runner.Report next) {
    report = next;
    onReport.run();
  }
}
