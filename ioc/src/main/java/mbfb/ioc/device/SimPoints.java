package mbfb.ioc.device;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;
import mbfb.driver.BoardType;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.LiveBoard;
import mbfb.sim.BoardFault;
import mbfb.sim.BusFault;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import mbfb.sim.SimSettings;

/** The simulator's settings and faults as points. */
final class SimPoints implements PointGroup.Errors {
  private final PointGroup group;
  private final AtomicReference<String> error = new AtomicReference<>("");

  SimPoints(SimCrate sim, DoubleSupplier turnsPerSecond, Executor completer) {
    group = new PointGroup(completer, this);
    SimSettings settings = sim.settings();
    for (SimSetting setting : SimSetting.values()) {
      group.addLocal(
          setting.name(),
          () -> settings.get(setting),
          setting::check,
          value -> settings.set(setting, value));
    }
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
    group.add("ERROR", Point.readOnly(() -> Values.of(current())));
  }

  PointGroup group() {
    return group;
  }

  @Override
  public void showRefusal(RefusedException refusal) {
    error.set(LiveBoard.reason(refusal));
    group.anticipate("ERROR", Values.of(LiveBoard.reason(refusal)));
    group.completer().execute(group::refresh);
  }

  @Override
  public String current() {
    return requireNonNull(error.get());
  }

  @Override
  public void dismiss(String reason) {
    error.updateAndGet(shown -> shown.equals(reason) ? "" : shown);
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
