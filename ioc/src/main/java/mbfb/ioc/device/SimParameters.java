package mbfb.ioc.device;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.DoubleConsumer;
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
import mbfb.sim.SimMachine;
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
  private volatile boolean beamLost;

  /**
   * Steps and commands are carried out on {@code stepper}.
   *
   * @param onPreset is given the frequency that a preset has designed its filter for
   */
  SimParameters(
      SimCrate sim,
      DoubleSupplier turnsPerSecond,
      DoubleConsumer onPreset,
      Worker stepper,
      Executor completer) {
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
    addCommand("DUMP", sim::dump, stepper, completer);
    addCommand("REFILL", sim::refill, stepper, completer);
    addCommand("PRESET:PLAIN", () -> load(SimMachine.plain(), onPreset), stepper, completer);
    addCommand(
        "PRESET:REALISTIC", () -> load(SimMachine.realistic(), onPreset), stepper, completer);
    group.add("BEAM_LOST", Parameter.readOnly(() -> Values.of(beamLost ? 1 : 0)));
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

  private void load(Map<SimSetting, Double> machine, DoubleConsumer onPreset)
      throws RefusedException {
    sim.load(machine);
    onPreset.accept(sim.settings().get(SimSetting.FS));
  }

  /** Shows the beam's present state. */
  void follow() {
    amplitude = sim.amplitude();
    beamLost = sim.isBeamLost();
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

  /** The put completes when the records show what the action has done. */
  private void addCommand(String name, Worker.Job action, Worker stepper, Executor completer) {
    group.addCommand(
        name,
        () -> Values.of(0),
        value -> {},
        () -> stepper.submit(action).thenRunAsync(this::follow, completer));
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
