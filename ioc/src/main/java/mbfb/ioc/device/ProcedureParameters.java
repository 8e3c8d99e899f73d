package mbfb.ioc.device;

import java.util.function.Supplier;
import mbfb.ioc.feedback.Runner;

/** The parameters that every procedure has. Their records are in procedure.template. */
final class ProcedureParameters {
  private final ErrorParameter unit;
  private final Runner runner;
  private final Runnable onReport;
  private volatile Runner.Report report = Runner.Report.NONE;

  ProcedureParameters(ErrorParameter unit, Runner runner, Runnable onReport) {
    this.unit = unit;
    this.runner = runner;
    this.onReport = onReport;
  }

  ParameterGroup group() {
    return unit.group();
  }

  /** Adds the parameters. The job is made as the put arrives, with the settings of that moment. */
  void define(String name, Supplier<Runner.Job> job) {
    group()
        .addCommand(
            "START",
            () -> Values.of(0),
            value -> runner.requireIdle(),
            () -> unit.track(() -> runner.start(name, job.get(), this::show)));
    group().addCommand("ABORT", () -> Values.of(0), value -> {}, () -> runner.abort(name));
    group().add("STATE", Parameter.readOnly(() -> Values.of(report.outcome().index())));
    group().add("PROGRESS", Parameter.readOnly(() -> Values.of(report.percent())));
    group().add("MESSAGE", Parameter.readOnly(() -> Values.of(report.message())));
  }

  private void show(Runner.Report next) {
    report = next;
    onReport.run();
  }
}
