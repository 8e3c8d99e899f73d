package mbfb.ioc.device;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.Value;
import mbfb.driver.BoardType;
import mbfb.driver.RefusedException;
import mbfb.ioc.concurrent.Worker;
import mbfb.sim.BoardFault;
import mbfb.sim.BusFault;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import mbfb.sim.SimSettings;

/** The parameters of the unit {@code SIM}: the simulator's settings and faults. */
final class SimParameters {
  static final Duration UPDATE_PERIOD = Duration.ofMillis(100);

  /** The most turns that one put to {@code STEP} may ask for. */
  static final int MAX_STEP = 10_000_000;

  /** A long step notices after this many turns that the IOC is stopping. */
  private static final int TURNS_PER_CHECK = 10_000;

  private final SimCrate sim;
  private final ParameterGroup group;
  private volatile double amplitude;

  /** Puts to {@code STEP} are carried out on {@code stepper}. */
  SimParameters(SimCrate sim, DoubleSupplier turnsPerSecond, Worker stepper, Executor completer) {
    this.sim = sim;
    group = new ErrorParameter(completer).group();
    SimSettings settings = sim.settings();
    for (SimSetting setting : SimSetting.values()) {
      if (setting.isFixed()) {
        group.add(setting.name(), Parameter.readOnly(() -> Values.of(settings.get(setting))));
      } else {
        group.addSoftSetting(
            setting.name(),
            () -> settings.get(setting),
            setting::check,
            value -> settings.set(setting, value));
      }
    }
    group.addSoftSetting(
        "AMPLITUDE",
        () -> amplitude,
        value -> RefusedException.checkRange("AMPLITUDE", value, 0, SimCrate.MAX_AMPLITUDE),
        value -> {
          sim.setAmplitude(value);
          amplitude = value;
        });
    addStep(stepper, completer);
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

  /** The put completes when the turns are done and {@code AMPLITUDE} shows their effect. */
  private void addStep(Worker stepper, Executor completer) {
    Supplier<DeviceResult> idle = () -> Values.of(0);
    Parameter.Write write =
        value -> {
          int turns = turnsToStep(value);
          return stepper.submit(() -> step(turns)).thenRunAsync(this::follow, completer);
        };
    group.add(
        "STEP",
        new Parameter(idle, new Parameter.Setting(idle, SimParameters::turnsToStep, write)));
  }

  private static int turnsToStep(Value value) throws RefusedException {
    return RefusedException.checkWhole("STEP", Values.number("STEP", value), 0, MAX_STEP);
  }

  private void step(int turns) throws InterruptedIOException {
    for (int left = turns; left > 0; left -= TURNS_PER_CHECK) {
      if (Thread.interrupted()) {
        throw new InterruptedIOException("the IOC is stopping");
      }
      sim.step(Math.min(left, TURNS_PER_CHECK));
    }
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
