package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;

/**
 * Counts turns by the stop address of an ADC that fills its whole RAM. Whole passes between two
 * readings go unseen, so the count is never too high, and is exact over less than one pass.
 */
final class TurnCounter {
  private static final int BUFFER_WORDS = RamLayout.MAX_TURNS * RamLayout.WORDS_PER_TURN;
  private static final long STALL_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** So many readings must agree too, or a pause of the whole process would look like a stall. */
  private static final int STALL_READINGS = 1000;

  private int stop = -1;
  private long stillSince = System.nanoTime();
  private int stillReadings;

  /** From the first move, since the address before it may date from an earlier recording. */
  private long words = -1;

  /** Reads the stop address, and returns whether it has moved. */
  boolean read(Board adc) throws IOException {
    boolean moved = note(adc.read(Field.STOP_ADDR));
    if (moved) {
      stillSince = System.nanoTime();
      stillReadings = 0;
    } else if (++stillReadings > STALL_READINGS && System.nanoTime() - stillSince > STALL_NANOS) {
      throw new BoardException("the ADC has stopped recording");
    }
    return moved;
  }

  boolean note(int newStop) {
    boolean moved = stop >= 0 && newStop != stop;
    if (moved) {
      words = words < 0 ? 0 : words + Math.floorMod(newStop - stop, BUFFER_WORDS);
    }
    stop = newStop;
    return moved;
  }

  long turns() {
    return Math.max(0, words) / RamLayout.WORDS_PER_TURN;
  }

  int stop() {
    return stop;
  }
}
