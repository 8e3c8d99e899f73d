package mbfb.ioc.device;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;
import mbfb.driver.BoardType;
import mbfb.driver.RefusedException;
import mbfb.sim.BoardFault;
import mbfb.sim.BusFault;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import mbfb.sim.SimSettings;

/** The parameters of the unit {@code SIM}: the simulator's settings and faults. */
final class SimParameters {
  static final Duration UPDATE_PERIOD = Duration.ofMillis(100);

  private final SimCrate sim;
  private final ParameterGroup group;
  private volatile double amplitude;

  SimParameters(SimCrate sim, DoubleSupplier turnsPerSecond, Executor completer) {
    this.sim = sim;
    group = new ErrorParameter(completer).group();
    SimSettings settings = sim.settings();
    for (SimSetting setting : SimSetting.values()) {
      group.addSoftSetting(
          setting.name(),
          () -> settings.get(setting),
          setting::check,
          value -> settings.set(setting, value));
    }
    group.addSoftSetting(
        "AMPLITUDE",
        () -> amplitude,
        value -> RefusedException.checkRange("AMPLITUDE", value, 0, SimCrate.MAX_AMPLITUDE),
        value -> {
          sim.setAmplitude(value);
          amplitude = value;
        });
    for (BusFault fault : BusFault.values()) {
      addFault("FAULT:" + fault, present -> sim.setFault(fault, present));
    }
    for (BoardType board : BoardType.values()) {
      for (BoardFault fault : BoardFault.values()) {
        if (fault.appliesTo(board)) {
          addFault("FAULT:" + board + ":" + fault, present -> sim.setFault(board, fault, present));
        }
      }
    }
    group.add("TURN_RATE", Parameter.readOnly(() -> Values.of(turnsPerSecond.getAsDouble())));
  }

  ParameterGroup group() {
    return group;
  }

  /** Shows the mode's present amplitude. */
  void follow() {
    amplitude = sim.amplitude();
    group.refresh();
  }

  private void addFault(String name, Consumer<Boolean> inject) {
    AtomicBoolean present = new AtomicBoolean();
    group.addSoftSetting(
        name,
        () -> present.get() ? 1 : 0,
        value -> RefusedException.checkWhole(name, value, 0, 1),
        value -> {
          present.set(value != 0);
          inject.accept(value != 0);
        });
  }
}
