package mbfb.ioc.device;

import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Elements;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.driver.AdcBoard;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Failures;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import mbfb.driver.crate.BoardStatus;
import mbfb.driver.crate.LiveBoard;
import mbfb.driver.recovery.Recovery;
import org.jspecify.annotations.Nullable;

/** The parameters of one board: its registers, their fields and values derived from them. */
final class BoardParameters implements ParameterGroup.ErrorDisplay {
  private static final int LED_GREEN = 1;
  private static final int LED_RED = 2;

  private interface Encoding {
    int toField(double value) throws RefusedException;
  }

  private final LiveBoard board;
  private final ParameterGroup group;

  BoardParameters(LiveBoard board, Executor completer) {
    this.board = board;
    group = new ParameterGroup(completer, this);
    for (Register register : Register.of(board.type())) {
      addNumber(register.name(), registers -> registers.word(register));
    }
    // A field takes over the name of a register that holds nothing else.
    Field.of(board.type()).forEach(this::addField);
    group.add("ONLINE", Parameter.readOnly(() -> Values.of(board.status().isOnline() ? 1 : 0)));
    group.add("ERROR", Parameter.readOnly(() -> error(board.status())));
    addNumber("LED_X", registers -> registers.isSet(Field.CLOCK_LOCK) ? LED_GREEN : LED_RED);
    addSetting(
        "TURNS",
        Field.LAST_ADDR,
        registers -> withTurnsAlarm(registers, RamLayout.turns(registers.get(Field.LAST_ADDR))),
        turns ->
            RamLayout.lastAddress(
                RefusedException.checkWhole("TURNS", turns, 1, RamLayout.MAX_TURNS)));
    if (board.type() == BoardType.ADC) {
      addNumber("DELAY_NS", registers -> AdcBoard.delayNanos(registers.get(Field.DELAY)));
      addNumber("PHASE_RISE_PS", registers -> AdcBoard.phasePicos(registers.get(Field.PHASE_RISE)));
      addNumber("PHASE_FALL_PS", registers -> AdcBoard.phasePicos(registers.get(Field.PHASE_FALL)));
      addFilter();
    }
  }

  ParameterGroup group() {
    return group;
  }

  @Override
  public void showRefusal(RefusedException refusal) {
    if (board.status().isOnline()) {
      // The client may read ERROR as soon as it hears that its put has failed.
      group.publishEarly("ERROR", error(Failures.reason(refusal)));
      board.reportRefusal(refusal);
    }
  }

  @Override
  public String current() {
    return board.status().error();
  }

  @Override
  public void dismiss(String reason) {
    board.dismiss(reason);
  }

  private void addField(Field field) {
    if (field == Field.RESET) {
      group.addCommand(
          field.name(),
          reading(registers -> Values.of(0)),
          value -> board.requireOnline(),
          board::reset);
    } else if (field == Field.LAST_ADDR) {
      addSetting(
          field.name(),
          field,
          registers -> withTurnsAlarm(registers, registers.get(field)),
          field::check);
    } else if (field == Field.COMMUTE) {
      addSetting(field.name(), field, this::commute, field::check);
    } else if (field.isSetting()) {
      addSetting(field.name(), field, registers -> Values.of(registers.get(field)), field::check);
    } else {
      addNumber(field.name(), registers -> registers.get(field));
    }
  }

  private void addNumber(String name, ToDoubleFunction<Registers> number) {
    group.add(
        name, Parameter.readOnly(reading(registers -> Values.of(number.applyAsDouble(registers)))));
  }

  private void addSetting(
      String name, Field field, Function<Registers, DeviceResult> view, Encoding encoding) {
    Parameter.Check check =
        value -> {
          encoding.toField(Values.number(name, value));
          board.requireOnline();
        };
    Parameter.Write write =
        value -> board.write(field, encoding.toField(Values.number(name, value)));
    group.add(
        name, new Parameter(reading(view), new Parameter.Setting(setpoint(view), check, write)));
  }

  private void addFilter() {
    Function<Registers, DeviceResult> view =
        registers -> {
          DeviceResult taps = Values.of(Elements.of(registers.taps()));
          return board.status().filterTorn()
              ? Values.alarmed(
                  taps, AlarmStatus.WRITE, Severity.MAJOR, "half written: see ADC:ERROR")
              : taps;
        };
    Parameter.Check check =
        value -> {
          taps(value);
          board.requireOnline();
        };
    group.add(
        "FIR",
        new Parameter(
            reading(view),
            new Parameter.Setting(setpoint(view), check, value -> board.writeTaps(taps(value)))));
  }

  private static int[] taps(Value value) throws RefusedException {
    Elements numbers = Values.numbers("FIR", value);
    AdcBoard.checkTapCount(numbers.length());
    int[] taps = new int[numbers.length()];
    for (int k = 0; k < taps.length; k++) {
      taps[k] = Field.TAPS.get(k).check(numbers.getDouble(k));
    }
    return taps;
  }

  private Supplier<DeviceResult> reading(Function<Registers, DeviceResult> view) {
    return shown(BoardStatus::registers, view);
  }

  private Supplier<DeviceResult> setpoint(Function<Registers, DeviceResult> view) {
    return shown(BoardStatus::settings, view);
  }

  private Supplier<DeviceResult> shown(
      Function<BoardStatus, @Nullable Registers> part, Function<Registers, DeviceResult> view) {
    return () -> {
      BoardStatus status = board.status();
      Registers registers = part.apply(status);
      return registers == null
          ? Values.unknown(AlarmStatus.COMM, status.error())
          : view.apply(registers);
    };
  }

  private static DeviceResult withTurnsAlarm(Registers registers, int number) {
    DeviceResult size = Values.of(number);
    return RamLayout.isWholeTurns(registers.get(Field.LAST_ADDR))
        ? size
        : Values.alarmed(size, AlarmStatus.SOFT, Severity.MINOR, "not whole turns");
  }

  private DeviceResult commute(Registers registers) {
    DeviceResult mode = Values.of(registers.get(Field.COMMUTE));
    return registers.commute() == Commute.PLAY && board.status().ramHalfWritten()
        ? Values.alarmed(mode, AlarmStatus.WRITE, Severity.MAJOR, Recovery.HALF_WRITTEN_RAM)
        : mode;
  }

  private static DeviceResult error(BoardStatus status) {
    return error(
        status.error().isEmpty() && status.ramHalfWritten()
            ? Recovery.HALF_WRITTEN_RAM
            : status.error());
  }

  private static DeviceResult error(String reason) {
    return reason.isEmpty()
        ? Values.of("")
        : Values.alarmed(Values.of(reason), AlarmStatus.STATE, Severity.MINOR, "");
  }
}
