package mbfb.driver.crate;

import java.io.IOException;
import java.util.EnumMap;
import java.util.Map;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.Field;
import mbfb.driver.Registers;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The settings that one board must get if a procedure cannot put them back, because the board does
 * not answer or the IOC is killed. Writing them never starts or stops the board.
 */
final class WayBack {
  private static final Logger LOG = LogManager.getLogger(WayBack.class);

  private final Board board;
  private volatile @Nullable LockFile lockFile;
  private volatile Map<Field, Integer> settings = Map.of();

  WayBack(Board board) {
    this.board = board;
  }

  /** Notes the settings in the file from now on, and takes over those that are noted there. */
  void keepNotesIn(LockFile file) throws IOException {
    lockFile = file;
    note(file.leftWayBack());
  }

  void note(Registers found) throws IOException {
    Map<Field, Integer> wanted = new EnumMap<>(Field.class);
    Field.of(board.type()).forEach(field -> wanted.put(field, found.get(field)));
    note(wanted);
  }

  void forget() throws IOException {
    note(Map.of());
  }

  /** Writes the settings and forgets them. Returns whether there were any. On the bus's thread. */
  boolean complete() throws IOException {
    if (settings.isEmpty()) {
      return false;
    }
    write();
    forget();
    LOG.warn("The {} has the settings again that an unfinished procedure found", board.type());
    return true;
  }

  /** Writes those that differ, the routing first so that a drive ends. On the bus's thread. */
  void write() throws IOException {
    Registers now = board.readAll();
    Map<Field, Integer> route = new EnumMap<>(Field.class);
    Map<Field, Integer> numbers = new EnumMap<>(Field.class);
    settings.forEach(
        (field, value) -> {
          if (now.get(field) != value) {
            (field.isNumberSetting() ? numbers : route).put(field, value);
          }
        });
    try {
      if (now.isEnabled() && !route.isEmpty()) {
        board.write(route);
      }
      for (Map.Entry<Field, Integer> number : numbers.entrySet()) {
        board.write(number.getKey(), number.getValue());
      }
    } catch (IOException e) {
      throw new BoardException("cannot undo a procedure: " + e.getMessage(), e);
    }
  }

  private void note(Map<Field, Integer> found) throws IOException {
    Map<Field, Integer> kept = new EnumMap<>(Field.class);
    for (Field field : Field.of(board.type())) {
      Integer value = found.get(field);
      if (value != null
          && value >= field.min()
          && value <= field.max()
          && (field.isNumberSetting() || field == Field.COMMUTE || field == Field.FPDP_RESET)) {
        kept.put(field, value);
      }
    }
    settings = kept;
    LockFile file = lockFile;
    if (file != null) {
      file.noteWayBack(kept);
    }
  }
}
