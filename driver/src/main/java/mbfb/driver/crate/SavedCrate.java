package mbfb.driver.crate;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import mbfb.driver.AdcBoard;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.DacBoard;
import mbfb.driver.Field;
import mbfb.driver.Register;
import mbfb.driver.Registers;

/** Both boards as the self-test found them: settings, RAM and whether they ran. */
final class SavedCrate {
  /** Long enough for a stop address to move, and for a board to come to rest. */
  private static final int SETTLE_MILLIS = 50;

  /** The DAC comes first, so that the kicker is quiet before the ADC changes. */
  private static final List<BoardType> ORDER = List.of(BoardType.DAC, BoardType.ADC);

  private final Crate crate;
  private final Map<BoardType, Registers> registers = new EnumMap<>(BoardType.class);
  private final Map<BoardType, RamImage> rams = new EnumMap<>(BoardType.class);
  private boolean hadStarted;

  SavedCrate(Crate crate) throws IOException {
    this.crate = crate;
    crate.run(
        (adc, dac) -> {
          registers.put(BoardType.ADC, adc.readAll());
          registers.put(BoardType.DAC, dac.readAll());
        });
    Pause.millis(SETTLE_MILLIS);
    crate.run((adc, dac) -> hadStarted = hasStarted(adc, dac));
  }

  /** The settings that can be changed on a stopped board without starting or miscalibrating it. */
  static List<Field> changeable(BoardType type) {
    return Field.of(type).stream()
        .filter(
            field -> field.isSetting() && field != Field.ACQ_ENABLE && field != Field.DELAY_TRIGGER)
        .filter(field -> field.register() != Register.CLOCK_PHASE)
        .toList();
  }

  void stopBoards() throws IOException {
    crate.run(
        (adc, dac) -> {
          dac.write(Field.ACQ_ENABLE, 0);
          adc.write(Field.ACQ_ENABLE, 0);
        });
    Pause.millis(SETTLE_MILLIS);
  }

  /** For stopped boards. */
  void saveRams() throws IOException {
    for (BoardType type : ORDER) {
      rams.put(type, new RamImage(crate.board(type).ring(), saved(type)));
    }
  }

  /** Restores the settings even if a RAM cannot be, but then leaves the boards stopped. */
  void restore() throws IOException {
    try {
      stopBoards();
      for (BoardType type : ORDER) {
        Board board = crate.board(type).board();
        for (Field field : changeable(type)) {
          crate.owner().run(() -> board.write(field, saved(type).get(field)));
        }
      }
      for (RamImage ram : rams.values()) {
        ram.restore();
      }
      restart();
    } catch (InterruptedIOException tooLateToAbort) {
      restore();
    } catch (IOException e) {
      throw new BoardException("the boards could not be restored: " + e.getMessage(), e);
    }
  }

  private void restart() throws IOException {
    crate.run(
        (adc, dac) -> {
          dac.write(Field.ACQ_ENABLE, saved(BoardType.DAC).get(Field.ACQ_ENABLE));
          adc.write(Field.ACQ_ENABLE, saved(BoardType.ADC).get(Field.ACQ_ENABLE));
          if (hadStarted) {
            adc.triggerStart();
          }
        });
    if (hadStarted) {
      Pause.millis(SETTLE_MILLIS);
      crate.run(
          (adc, dac) ->
              adc.write(Field.DELAY_TRIGGER, saved(BoardType.ADC).get(Field.DELAY_TRIGGER)));
    }
  }

  private boolean hasStarted(AdcBoard adc, DacBoard dac) throws IOException {
    return dac.hasStarted()
        || adc.read(Field.DVALID) != 0
        || adc.read(Field.STOP_ADDR) != saved(BoardType.ADC).get(Field.STOP_ADDR);
  }

  private Registers saved(BoardType type) {
    return Objects.requireNonNull(registers.get(type));
  }
}
