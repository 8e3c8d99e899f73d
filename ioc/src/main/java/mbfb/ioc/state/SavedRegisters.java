package mbfb.ioc.state;

import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Registers;
import mbfb.driver.Role;
import mbfb.driver.crate.BoardStatus;
import mbfb.driver.crate.LiveBoard;

/**
 * One board's settings as they are to be saved. They follow the board, with one exception: when the
 * board turns up fresh from a reset that nobody asked for, its defaults are not saved, and it is to
 * get its old settings back. Any thread may call the methods.
 *
 * <p>A running filter of zeros may be a muted one whose journal is lost, so it replaces the saved
 * taps only if an operator has written it.
 *
 * <p>A calibration belongs to one physical board, so it is saved only if an operator has set it.
 */
final class SavedRegisters implements LiveBoard.Observer {
  private final BoardType type;
  private final Map<Field, Integer> values = new EnumMap<>(Field.class);
  private boolean foundFresh;
  private boolean needsRestore;

  SavedRegisters(BoardType type, Map<Field, Integer> saved) {
    this.type = type;
    values.putAll(saved);
  }

  synchronized Map<Field, Integer> values() {
    return new EnumMap<>(values);
  }

  /** Whether the board is stopped and lacks settings that a reset has taken from it. */
  synchronized boolean needsRestore() {
    return needsRestore;
  }

  @Override
  public synchronized void foundFresh() {
    foundFresh = true;
  }

  /** An operator's change is kept even if it comes before the other settings are restored. */
  @Override
  public synchronized void requested(Field field, int value) {
    if (field == Field.RESET) {
      Field.withRole(type, Role.CALIBRATION).forEach(values::remove);
      Field.TAPS.forEach(values::remove);
      foundFresh = false;
    } else {
      values.put(field, value);
    }
  }

  /** Takes in a new status. An offline board changes nothing. */
  synchronized void follow(BoardStatus status) {
    Registers now = status.settings();
    if (now == null) {
      needsRestore = false;
      return;
    }
    needsRestore = foundFresh && !now.isEnabled() && !now.with(toRestore()).equals(now);
    foundFresh = needsRestore;
    if (needsRestore) {
      return;
    }
    boolean maybeMuted =
        type == BoardType.ADC
            && now.isEnabled()
            && Field.TAPS.stream().allMatch(tap -> now.get(tap) == 0);
    for (Field field : Field.settingsOf(type)) {
      if (maybeMuted && Field.TAPS.contains(field)) {
        values.putIfAbsent(field, 0);
      } else if (field.role() != Role.CALIBRATION) {
        values.put(field, now.get(field));
      } else if (!Objects.equals(values.get(field), now.get(field))) {
        values.remove(field);
      }
    }
  }

  /** Returns the saved settings without those that would start the board. */
  synchronized Map<Field, Integer> toRestore() {
    Map<Field, Integer> settings = values();
    settings.keySet().removeIf(field -> field.role() == Role.START);
    return settings;
  }
}
