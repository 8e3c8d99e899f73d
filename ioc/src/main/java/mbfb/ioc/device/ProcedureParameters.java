package mbfb.ioc.device;

import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.driver.RefusedException;
import mbfb.ioc.feedback.Runner;

/** The parameters that every procedure has. Their records are in procedure.template. */
final class ProcedureParameters {
  private final ErrorParameter unit;
  private final Runner runner;
  private final Runnable onReport;
  private final UnaryOperator<Runner.Job> keeper;
  private volatile Runner.Report report = Runner.Report.NONE;

  /** Whether an operator has acknowledged that the last run failed or was refused. */
  private volatile boolean acknowledged;

  /** {@code keeper} is given each job, and returns the one to run. */
  ProcedureParameters(
      ErrorParameter unit, Runner runner, Runnable onReport, UnaryOperator<Runner.Job> keeper) {
    this.keeper = keeper;
    this.unit = unit;
    this.runner = runner;
    this.onReport = onReport;
  }

  ParameterGroup group() {
    return unit.group();
  }

  /** Adds the parameters. The job is made as the put arrives, with the settings of that moment. */
  void define(String name, Supplier<Runner.Job> job) {
    addStart("START", name, job);
    group().addCommand("ABORT", () -> Values.of(0), value -> {}, () -> runner.abort(name));
    group().add("STATE", Parameter.readOnly(this::state));
    group().addCommand("ACK", () -> Values.of(0), value -> {}, this::acknowledge);
    group().add("PROGRESS", Parameter.readOnly(() -> Values.of(report.percent())));
    group().add("MESSAGE", Parameter.readOnly(() -> Values.of(report.message())));
  }

  /** Adds a command that starts the procedure. One with several kinds has a command for each. */
  void addStart(String command, String name, Supplier<Runner.Job> job) {
    group()
        .addCommand(
            command,
            () -> Values.of(0),
            value -> runner.requireIdle(),
            () -> unit.track(() -> start(name, job.get())));
  }

  /** Starts the procedure with no put. */
  CompletableFuture<?> start(String name, Runner.Job job) throws RefusedException {
    return runner.start(name, keeper.apply(job), this::show);
  }

  private DeviceResult state() {
    Runner.Report now = report;
    Severity severity =
        switch (now.outcome()) {
          case FAILED -> Severity.MAJOR;
          case REFUSED -> Severity.MINOR;
          default -> Severity.NO_ALARM;
        };
    DeviceResult index = Values.of(now.outcome().index());
    return acknowledged || severity == Severity.NO_ALARM
        ? index
        : Values.alarmed(index, AlarmStatus.STATE, severity, now.message());
  }

  private CompletableFuture<?> acknowledge() {
    acknowledged = true;
    return CompletableFuture.completedFuture(true);
  }

  private void show(Runner.Report next) {
    acknowledged = false;
    report = next;
    onReport.run();
  }
}
