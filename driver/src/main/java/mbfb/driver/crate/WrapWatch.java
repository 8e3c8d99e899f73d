package mbfb.driver.crate;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Pause;
import mbfb.driver.Register;
import mbfb.driver.bus.BusOwner;
import mbfb.driver.recovery.BoardLease;

/**
 * Waits until a board has overwritten its whole buffer without a pause, going by the stop address
 * alone. Whole passes between two readings are not counted, which only makes the wait longer.
 */
final class WrapWatch {
  /** An enabled board whose stop address stands still this long has no start or no input. */
  private static final long STALL_NANOS = TimeUnit.SECONDS.toNanos(1);

  private enum Finding {
    FILLING,
    WRAPPED,
    NOT_RECORDING
  }

  private final Board board;
  private int control = -1;
  private int last;
  private int changes;
  private int stop;
  private long stillSince;

  /**
   * The words written since the stop address first moved, or -1 before that. The address from
   * before the first move may date from an earlier recording.
   */
  private int written;

  private WrapWatch(Board board) {
    this.board = board;
  }

  /**
   * Waits for the buffer to fill, and returns false if the board is not recording.
   *
   * @param then runs on the bus thread once the buffer has wrapped, before any other request
   */
  static boolean await(Board board, BoardLease lease, BusOwner.Step then) throws IOException {
    WrapWatch watch = new WrapWatch(board);
    while (true) {
      Finding finding =
          lease.call(
              () -> {
                Finding found = watch.look();
                if (found == Finding.WRAPPED) {
                  then.run();
                }
                return found;
              });
      if (finding != Finding.FILLING) {
        return finding == Finding.WRAPPED;
      }
      Pause.millis(1);
    }
  }

  private Finding look() throws IOException {
    int controlNow = board.read(Register.CONTROL);
    int lastNow = board.read(Field.LAST_ADDR);
    int stopNow = board.read(Field.STOP_ADDR);
    long now = System.nanoTime();
    if (Field.ACQ_ENABLE.extract(controlNow) == 0 || !Commute.in(controlNow).records()) {
      return Finding.NOT_RECORDING;
    }
    if (controlNow != control || lastNow != last || changes != board.interruptions()) {
      control = controlNow;
      last = lastNow;
      changes = board.interruptions();
      written = -1;
      stillSince = now;
    } else if (stopNow != stop && stopNow <= last) {
      written = written < 0 || stop > last ? 0 : written + Math.floorMod(stopNow - stop, last + 1);
      stillSince = now;
    } else if (now - stillSince > STALL_NANOS) {
      if (written >= 0) {
        throw new BoardException("recording stopped before the buffer was full");
      }
      return Finding.NOT_RECORDING;
    }
    stop = stopNow;
    return written > last ? Finding.WRAPPED : Finding.FILLING;
  }
}
