package mbfb.ioc.state;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Registers;
import mbfb.driver.crate.BoardStatus;
import mbfb.driver.crate.LiveBoard;

/**
 * One board's settings as they are to be saved. It follows the board, except that a board which
 * turns up fresh from reset is owed the settings it had.
 */
final class BoardMemory implements LiveBoard.Observer {
  /** These start a board, which only an operator may do. */
  static final Set<Field> STARTERS = Set.of(Field.ACQ_ENABLE, Field.DELAY_TRIGGER);

  /** Calibrated for each board at the factory, so remembered only once an operator has set them. */
  static final Set<Field> PHASES = Set.of(Field.PHASE_RISE, Field.PHASE_FALL);

  private final List<Field> fields;
  private final Map<Field, Integer> remembered = new EnumMap<>(Field.class);

  private boolean foundFresh;
  private boolean owed;

  BoardMemory(BoardType type, Map<Field, Integer> saved) {
    fields = settingsOf(type);
    remembered.putAll(saved);
  }

  static List<Field> settingsOf(BoardType type) {
    return Field.of(type).stream().filter(Field::isSetting).toList();
  }

  synchronized Map<Field, Integer> remembered() {
    return new EnumMap<>(remembered);
  }

  /** Whether the board, which is not running, lacks settings that it should get back. */
  synchronized boolean isOwed() {
    return owed;
  }

  @Override
  public synchronized void foundFresh() {
    foundFresh = true;
  }

  /** An operator who changes the board while it is owed settings keeps that change too. */
  @Override
  public synchronized void requested(Field field, int value) {
    if (field == Field.RESET) {
      remembered.keySet().removeAll(PHASES);
      foundFresh = false;
    } else {
      remembered.put(field, value);
    }
  }

  /** Takes in a new status; an offline board changes nothing. */
  synchronized void follow(BoardStatus status) {
    Registers now = status.settings();
    if (now == null) {
      owed = false;
      return;
    }

    owed = foundFresh && !now.isEnabled() && !toRestore(now).isEmpty();
    foundFresh = owed;
    if (owed) {
      return;
    }
    for (Field field : fields) {
      if (!PHASES.contains(field)) {
        remembered.put(field, now.get(field));
      } else if (!Objects.equals(remembered.get(field), now.get(field))) {
        remembered.remove(field);
      }
    }
  }

  /** The settings in which the board differs, apart from those that would start it. */
  synchronized Map<Field, Integer> toRestore(Registers now) {
    Map<Field, Integer> changes = new EnumMap<>(remembered);
    changes
        .entrySet()
        .removeIf(
            setting ->
                STARTERS.contains(setting.getKey())
                    || setting.getValue() == now.get(setting.getKey()));
    return changes;
  }
}
