package mbfb.ioc.device;

import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Value;
import mbfb.driver.BoardType;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.crate.BoardStatus;
import mbfb.driver.crate.Crate;
import mbfb.ioc.feedback.Loop;
import mbfb.ioc.feedback.LoopStatus;
import mbfb.ioc.feedback.Runner;
import org.jspecify.annotations.Nullable;

/** The parameters of the unit {@code FB}: start, stop, the loop switch and the overall state. */
final class LoopParameters {
  private final Crate crate;
  private final Runner runner;

  private LoopParameters(Crate crate, Runner runner) {
    this.crate = crate;
    this.runner = runner;
  }

  /** {@code onReport} runs when the start begins and ends. */
  static void add(ErrorParameter unit, Crate crate, Runner runner, Runnable onReport) {
    LoopParameters parameters = new LoopParameters(crate, runner);
    ParameterGroup group = unit.group();
    group.addCommand(
        "START",
        () -> Values.of(0),
        value -> runner.requireIdle(),
        () ->
            unit.track(
                () ->
                    runner.start(
                        Loop.START, progress -> Loop.start(crate), report -> onReport.run())));
    group.addCommand("STOP", () -> Values.of(0), value -> {}, () -> unit.track(runner::stop));
    group.addCommand("ABORT", () -> Values.of(0), value -> {}, runner::abortAll);
    group.add(
        "LOOP",
        new Parameter(
            () -> parameters.closed(BoardStatus::registers),
            new Parameter.Setting(
                () -> parameters.closed(BoardStatus::settings),
                parameters::checkSwitch,
                value -> unit.track(() -> parameters.setClosed(closes(value), onReport)))));
    group.add("REACTION", Parameter.readOnly(() -> Values.of(1e3 * runner.worstReaction())));
    group.add("ADC_RAM", Parameter.readOnly(() -> Values.of(crate.firmware().adcRam())));
    group.add("IIR_SHIFT", Parameter.readOnly(() -> Values.of(crate.firmware().iirShift())));
    group.add("STATE", Parameter.readOnly(() -> Values.of(parameters.status().state().index())));
    group.add("MESSAGE", Parameter.readOnly(() -> Values.of(parameters.status().message())));
  }

  private CompletableFuture<?> setClosed(boolean close, Runnable onReport) throws RefusedException {
    return close && Loop.needsRestart(crate)
        ? runner.start(Loop.START, progress -> Loop.startClosed(crate), report -> onReport.run())
        : Loop.setClosed(crate, close);
  }

  private LoopStatus status() {
    String procedure = runner.running();
    return procedure == null ? LoopStatus.of(crate) : LoopStatus.busy(procedure);
  }

  private void checkSwitch(Value value) throws RefusedException {
    boolean close = closes(value);
    runner.requireIdle();
    Loop.checkSwitch(crate, close);
  }

  private static boolean closes(Value value) throws RefusedException {
    return RefusedException.checkWhole("LOOP", Values.number("LOOP", value), 0, 1) == 1;
  }

  private DeviceResult closed(Function<BoardStatus, @Nullable Registers> view) {
    Registers adc = view.apply(crate.board(BoardType.ADC).status());
    Registers dac = view.apply(crate.board(BoardType.DAC).status());
    return adc == null || dac == null
        ? Values.unknown(AlarmStatus.COMM, "a board is offline")
        : Values.of(LoopStatus.isClosed(adc, dac) ? 1 : 0);
  }
}
