package mbfb.ioc.device;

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

/** The simulator's settings and faults as points. */
final class SimPoints {
  static final double FOLLOW_SECONDS = 0.1;

  private final SimCrate sim;
  private final PointGroup group;
  private volatile double amplitude;

  SimPoints(SimCrate sim, DoubleSupplier turnsPerSecond, Executor completer) {
    this.sim = sim;
    group = new LastError(completer).group();
    SimSettings settings = sim.settings();
    for (SimSetting setting : SimSetting.values()) {
      group.addLocal(
          setting.name(),
          () -> settings.get(setting),
          setting::check,
          value -> settings.set(setting, value));
    }
    group.addLocal(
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
    group.add("TURN_RATE", Point.readOnly(() -> Values.of(turnsPerSecond.getAsDouble())));
  }

  PointGroup group() {
    return group;
  }

  /** Shows the mode's present amplitude. */
  void follow() {
    amplitude = sim.amplitude();
    group.refresh();
  }

  private void addFault(String name, Consumer<Boolean> inject) {
    AtomicBoolean present = new AtomicBoolean();
    group.addLocal(
        name,
        () -> present.get() ? 1 : 0,
        value -> RefusedException.checkWhole(name, value, 0, 1),
        value -> {
          present.set(value != 0);
          inject.accept(value != 0);
        });
  }
}
