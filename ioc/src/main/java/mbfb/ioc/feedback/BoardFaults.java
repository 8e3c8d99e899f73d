package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.HashSet;
import java.util.Set;
import mbfb.driver.Board;
import mbfb.driver.Field;
import mbfb.driver.Register;
import org.jspecify.annotations.Nullable;

/**
 * Watches the boards' status words for the faults that call for a post-mortem. A fault counts only
 * when it begins, so that one that lasts does not push out all the older files. Use it on the bus
 * thread.
 */
final class BoardFaults {
  private final Set<String> absent = new HashSet<>();

  /** Returns a fault that the last call found absent and that is present now, or else null. */
  @Nullable String begun(Board adc, Board dac) {
    String reason = null;
    for (Board board : new Board[] {dac, adc}) {
      String silent = "the " + board.type() + " stopped answering";
      int status;
      try {
        status = board.read(Register.STATUS);
      } catch (IOException e) {
        reason = begins(silent, true, reason);
        continue;
      }
      reason = begins(silent, false, reason);
      if (board == dac) {
        reason =
            begins("the DAC's FIFO overflowed", Field.FIFO_OVERFLOW.extract(status) != 0, reason);
      }
      reason =
          begins(
              "the " + board.type() + " lost its clock lock",
              Field.CLOCK_LOCK.extract(status) == 0,
              reason);
    }
    return reason;
  }

  /** Says that the boards are not being watched, so that nobody knows when a later fault began. */
  void forget() {
    absent.clear();
  }

  private @Nullable String begins(String fault, boolean present, @Nullable String otherwise) {
    if (!present) {
      absent.add(fault);
    }
    return present && absent.remove(fault) ? fault : otherwise;
  }
}
