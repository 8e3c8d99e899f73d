package mbfb.ioc.device;

import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.driver.Field;
import mbfb.driver.Registers;
import org.jspecify.annotations.Nullable;

/**
 * Notices when a change of the FIR gain leaves the selected bunch behind, at the gain that all
 * bunches had before. A bunch gain that an operator has made different raises no warning. One
 * thread at a time may call {@link #follow}, and any thread {@link #warning}.
 */
final class SelectedBunch {
  private @Nullable Registers last;
  private volatile String warning = "";

  /** Takes note of the ADC's settings, and returns whether the warning has changed. */
  boolean follow(@Nullable Registers now) {
    if (now == null) {
      return false;
    }
    String before = warning;
    int own = now.get(Field.BUNCH_GAIN);
    int others = now.get(Field.FIR_GAIN);
    boolean behind =
        own != others
            && last != null
            && last.get(Field.BUNCH_GAIN) == own
            && (last.get(Field.FIR_GAIN) == own || !before.isEmpty());
    warning =
        behind
            ? "bunch %d still has gain %d, and all others %d: set ADC:BUNCH_GAIN too"
                .formatted(now.get(Field.BUNCH_SELECT), own, others)
            : "";
    last = now;
    return !warning.equals(before);
  }

  DeviceResult warning() {
    String words = warning;
    return words.isEmpty()
        ? Values.of("")
        : Values.alarmed(Values.of(words), AlarmStatus.STATE, Severity.MINOR, words);
  }
}
