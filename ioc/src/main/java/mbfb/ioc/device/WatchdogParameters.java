package mbfb.ioc.device;

import java.time.Duration;
import java.time.Instant;
import mbfb.driver.crate.Crate;
import mbfb.ioc.concurrent.Worker;
import mbfb.ioc.feedback.BeamHealth;
import mbfb.ioc.feedback.Runner;
import mbfb.ioc.feedback.Watchdog;

/** The parameters of the unit {@code FB} that show the watchdog's verdict. */
final class WatchdogParameters {
  /** A reading grows stale with no event to say so, and therefore the verdict is renewed. */
  private static final Duration PERIOD = Duration.ofMillis(100);

  private final ParameterGroup group;
  private final Crate crate;
  private final Runner runner;
  private final Watchdog watchdog;
  private final ProcedureSettings settings;

  WatchdogParameters(
      ParameterGroup group,
      Crate crate,
      Runner runner,
      Watchdog watchdog,
      ProcedureSettings settings) {
    this.group = group;
    this.crate = crate;
    this.runner = runner;
    this.watchdog = watchdog;
    this.settings = settings;
    group.add("HEALTH_MESSAGE", Parameter.readOnly(() -> Values.of(health().message())));
    group.add("HEALTH", Parameter.readOnly(() -> Values.of(health().state().index())));
  }

  /** Keeps the verdict current from now on. The worker must have no slow tasks. */
  void start(Worker timer) {
    timer.repeat(PERIOD, group::refresh);
  }

  void refresh() {
    group.refresh();
  }

  private BeamHealth health() {
    String procedure = runner.running();
    return watchdog.judge(
        settings.watching(),
        procedure == null ? crate.leases().procedure() : procedure,
        Instant.now());
  }
}
