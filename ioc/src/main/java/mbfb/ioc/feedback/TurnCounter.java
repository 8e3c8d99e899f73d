package mbfb.ioc.feedback;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;

/**
 * Counts turns by the stop address of an ADC that fills its whole RAM. The address wraps every 8.4
 * ms, so it cannot show a whole pass between two readings; the crate's clock does. Use it on the
 * bus thread.
 */
final class TurnCounter {
  private static final int BUFFER_WORDS = RamLayout.MAX_TURNS * RamLayout.WORDS_PER_TURN;
  private static final long STALL_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** This many readings must agree too, or a pause of the whole process would look like a stall. */
  private static final int STALL_READINGS = 1000;

  /** Readings that are at most this far apart cannot hide a pass, so they measure the speed. */
  private static final long SHORT_GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(4);

  /**
   * The first move after a pause or a start is a jump. On a crate that is simulated behind a mapped
   * file, a last move of the old recording can come before it.
   */
  private static final int UNTRUSTED_MOVES = 2;

  private final Board adc;
  private final double realWordsPerNano;
  private double timedWords;
  private double timedNanos;

  private int stop = -1;
  private int moves;
  private long readAt;
  private long gap;
  private long stillSince = System.nanoTime();
  private int stillReadings;
  private long words;
  private long exactFrom;

  TurnCounter(Board adc, double revolutionHz) {
    this.adc = adc;
    realWordsPerNano = revolutionHz * RamLayout.WORDS_PER_TURN / 1e9;
  }

  /** Reads the stop address, and returns whether it has moved. */
  @CanIgnoreReturnValue
  boolean read() throws IOException {
    int now = adc.read(Field.STOP_ADDR);
    gap = adc.nanoTime() - readAt;
    readAt += gap;
    boolean moved = stop >= 0 && now != stop;
    if (isCounting()) {
      count(Math.floorMod(now - stop, BUFFER_WORDS));
    }
    stop = now;
    if (moved) {
      moves++;
      stillSince = System.nanoTime();
      stillReadings = 0;
    } else if (++stillReadings > STALL_READINGS && System.nanoTime() - stillSince > STALL_NANOS) {
      throw new BoardException("the ADC has stopped recording");
    }
    return moved;
  }

  /** Whether the count follows the beam yet. */
  boolean isCounting() {
    return moves >= UNTRUSTED_MOVES;
  }

  /** Says that the boards were started anew, which moves the stop address back to 0. */
  void noteRestart() {
    moves = 0;
    stop = -1;
    words += (long) ((adc.nanoTime() - readAt) * wordsPerNano());
    exactFrom = words;
  }

  long turns() {
    return words / RamLayout.WORDS_PER_TURN;
  }

  /** Returns the count from which on every turn was seen, and none had to be estimated. */
  long exactFrom() {
    return exactFrom / RamLayout.WORDS_PER_TURN;
  }

  /** Returns the count at a stop address that was read after the recording had been frozen. */
  long turnsAt(int frozenStop) {
    return (words + Math.floorMod(frozenStop - stop, BUFFER_WORDS)) / RamLayout.WORDS_PER_TURN;
  }

  /** Returns the time between the last two readings, by the crate's clock. */
  long gapNanos() {
    return gap;
  }

  int stop() {
    return stop;
  }

  private void count(int seen) {
    words += seen;
    if (gap <= SHORT_GAP_NANOS) {
      timedWords += seen;
      timedNanos += gap;
      return;
    }
    long unseenPasses = Math.round((gap * wordsPerNano() - seen) / BUFFER_WORDS);
    if (unseenPasses > 0) {
      words += unseenPasses * BUFFER_WORDS;
      exactFrom = words;
    }
  }

  /** A real crate runs at the real speed. One that is simulated behind a mapped file is slower. */
  private double wordsPerNano() {
    return timedNanos < SHORT_GAP_NANOS
        ? realWordsPerNano
        : Math.min(realWordsPerNano, timedWords / timedNanos);
  }
}
