package mbfb.driver.crate;

import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Registers;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/** Logs each fault of a board once when it begins and once when it ends. */
final class StatusLog {
  private static final Logger LOG = LogManager.getLogger(StatusLog.class);

  private StatusLog() {}

  /** Logs what has changed. For a board's first status, {@code before} is null. */
  static void changes(BoardType board, @Nullable BoardStatus before, BoardStatus after) {
    Registers was = before == null ? null : before.registers();
    Registers now = after.registers();
    if (now == null) {
      if (before == null || was != null) {
        LOG.error("{} is offline: {}", board, after.error());
      }
      return;
    }
    if (was == null) {
      LOG.info(
          "{} is online: firmware {}, {}",
          board,
          "%04X".formatted(now.get(Field.FIRMWARE)),
          now.describeState());
    }
    boolean wasLocked = was == null || was.isSet(Field.CLOCK_LOCK);
    flag(
        board,
        wasLocked,
        now.isSet(Field.CLOCK_LOCK),
        "has lost its clock lock",
        "has clock lock again");
    if (board == BoardType.DAC) {
      boolean wasSound = was == null || !was.isSet(Field.FIFO_OVERFLOW);
      flag(
          board,
          wasSound,
          !now.isSet(Field.FIFO_OVERFLOW),
          "has a FIFO overflow",
          "FIFO is in order again");
    }
    if (!after.error().isEmpty() && (before == null || !after.error().equals(before.error()))) {
      LOG.warn("{}: {}", board, after.error());
    }
  }

  private static void flag(
      BoardType board, boolean wasGood, boolean isGood, String bad, String good) {
    if (wasGood && !isGood) {
      LOG.error("{} {}", board, bad);
    } else if (isGood && !wasGood) {
      LOG.info("{} {}", board, good);
    }
  }
}
