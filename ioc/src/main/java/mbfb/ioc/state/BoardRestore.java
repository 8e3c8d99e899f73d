package mbfb.ioc.state;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import mbfb.driver.Board;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import mbfb.driver.crate.Crate;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** Writes saved settings to the boards. */
final class BoardRestore {
  private static final Logger LOG = LogManager.getLogger(BoardRestore.class);

  private BoardRestore() {}

  /** Gives a stopped board what it is owed. On the bus's thread. */
  static void giveBack(Board board, BoardMemory memory) throws IOException {
    Registers now = board.readAll();
    if (!now.isEnabled() && memory.isOwed()) {
      write(board, memory.toRestore(now));
      LOG.info(
          "The {} was fresh from reset, and has its saved settings again. It stays stopped.",
          board.type());
    }
  }

  /** The control register comes last, so that a board left half done still counts as fresh. */
  private static void write(Board board, Map<Field, Integer> settings) throws IOException {
    Map<Field, Integer> control = new EnumMap<>(Field.class);
    for (Map.Entry<Field, Integer> setting : settings.entrySet()) {
      if (setting.getKey().register() == Register.CONTROL) {
        control.put(setting.getKey(), setting.getValue());
      } else {
        board.write(setting.getKey(), setting.getValue());
      }
    }
    if (!control.isEmpty()) {
      board.write(control);
    }
  }

  /** Makes the new simulated crate the one that ran on since the last stop, as a real one would. */
  static void resumeSimulation(
      Crate crate, Map<BoardType, Map<Field, Integer>> saved, List<String> problems) {
    try {
      crate.run(
          (adc, dac) -> {
            Map<Board, Map<Field, Integer>> wanted = new LinkedHashMap<>();
            boolean differs = false;
            for (Board board : List.of(dac, adc)) {
              Registers now = board.readAll();
              Map<Field, Integer> settings = new EnumMap<>(Field.class);
              BoardMemory.settingsOf(board.type())
                  .forEach(field -> settings.put(field, now.get(field)));
              settings.putAll(saved.getOrDefault(board.type(), Map.of()));
              differs |= !now.with(settings).equals(now);
              wanted.put(board, settings);
            }
            if (differs) {
              Integer triggered = requireNonNull(wanted.get(adc)).remove(Field.DELAY_TRIGGER);
              adc.reset();
              dac.reset();
              for (Map.Entry<Board, Map<Field, Integer>> board : wanted.entrySet()) {
                write(board.getKey(), board.getValue());
              }
              adc.write(Field.DELAY_TRIGGER, requireNonNull(triggered));
            }
          });
    } catch (IOException e) {
      problems.add("cannot give the simulator its saved settings: " + e.getMessage());
    }
  }
}
