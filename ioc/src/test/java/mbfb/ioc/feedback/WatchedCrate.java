package mbfb.ioc.feedback;

import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.CrateSetup;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;

/** A running feedback with its watchdog, whose time passes only when a test steps it. */
final class WatchedCrate implements AutoCloseable {
  static final WatchSettings SETTINGS =
      new WatchSettings(new AnalysisSettings(SimCrate.REVOLUTION_HZ), 10, 6400, -90, Double.NaN, 1);

  final SimCrate sim;
  final Crate crate;
  final Watchdog watchdog;
  final BeamWatch watch;

  /** {@code setup} gives the configuration, which need not agree with the simulator. */
  WatchedCrate(Map<SimSetting, Double> machine, Function<SimCrate, CrateSetup> setup)
      throws IOException {
    sim = new SimCrate(machine);
    sim.startFeedback();
    sim.step(RamLayout.MAX_TURNS);
    crate = new Crate(setup.apply(sim));
    crate.open();
    watchdog = new Watchdog(crate);
    watch = new BeamWatch(crate, watchdog);
  }

  /** Looks once in each millisecond of simulated time, until there is a post-mortem. */
  Optional<PostMortem> look(int millis, PostMortem.Triggers triggers) throws IOException {
    for (int i = 0; i < millis; i++) {
      sim.step(1000);
      Optional<PostMortem> event = watch.look(SETTINGS, triggers);
      if (event.isPresent()) {
        return event;
      }
    }
    return Optional.empty();
  }

  BeamHealth health() {
    return watchdog.judge(SETTINGS, null, Instant.now());
  }

  /** Reads a board's routing from the board itself. */
  Commute commute(BoardType type) throws IOException {
    int[] control = new int[1];
    crate.inspect(
        (adc, dac) -> control[0] = (type == BoardType.ADC ? adc : dac).read(Register.CONTROL));
    return Commute.in(control[0]);
  }

  @Override
  public void close() {
    crate.close();
  }
}
