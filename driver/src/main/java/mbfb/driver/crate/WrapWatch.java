package mbfb.driver.crate;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Register;

/**
 * Waits until a board has overwritten its whole buffer in one go, going by the stop address alone.
 * Whole passes between two looks go uncounted, which only makes the wait longer.
 */
final class WrapWatch {
  /** An enabled board whose stop address stands still this long has no start or no input. */
  private static final long STALL_NANOS = TimeUnit.SECONDS.toNanos(1);

  private enum Finding {
    FILLING,
    WRAPPED,
    NOT_RECORDING
  }

  private final BusOwner owner;
  private final Board board;
  private int control = -1;
  private int last;
  private int changes;
  private int stop;
  private long stillSince;

  /** Words written since the first move; -1 until then, as the address before may be stale. */
  private int written;

  private WrapWatch(Board board, BusOwner owner) {
    this.board = board;
    this.owner = owner;
  }

  /**
   * Returns false if the board is not recording.
   *
   * @param then run on the bus's thread once the buffer has wrapped, before any other request
   */
  static boolean await(Board board, BusOwner owner, BusOwner.Step then) throws IOException {
    WrapWatch watch = new WrapWatch(board, owner);
    while (true) {
      Finding finding =
          owner.call(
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
    if (controlNow != control || lastNow != last || changes != owner.recordingChanges()) {
      control = controlNow;
      last = lastNow;
      changes = owner.recordingChanges();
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
