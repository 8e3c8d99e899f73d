package mbfb.sim;

import java.nio.ByteBuffer;
import java.util.function.IntConsumer;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import org.jspecify.annotations.Nullable;

/** The ADC's firmware: the filter, the sending end of the link, and the start timer. */
final class SimAdc extends SimBoard {
  /** These two values stand in for the clock phases that the factory calibrates. */
  private static final int PHASE_RISE = 0x28;

  private static final int PHASE_FALL = 0x80;

  private final FilterChain filter = new FilterChain();
  private final FilterChain.Settings filterSettings = this::get;
  private final IntConsumer startDac;

  /**
   * {@code startDac} stands for the START DAC line. It is told how many buckets after the ADC's
   * start the line fires.
   */
  SimAdc(ByteBuffer space, IntConsumer startDac) {
    super(BoardType.ADC, space);
    this.startDac = startDac;
  }

  /** Takes one turn of samples, and returns what goes out on the link. */
  @Nullable Turn turn(Turn samples) {
    if (!isRunning()) {
      return null;
    }
    Turn output = commute(samples, filter.next(samples.counts(), filterSettings));
    return isSending() ? output : null;
  }

  boolean isSending() {
    return isRunning() && commuteMode() != Commute.RECORD && !isSet(Field.FPDP_RESET);
  }

  @Override
  int status() {
    return bit(Field.DVALID, isSending());
  }

  @Override
  void start() {
    super.start();
    filter.clear();
  }

  @Override
  void reset() {
    super.reset();
    set(Field.PHASE_RISE, PHASE_RISE);
    set(Field.PHASE_FALL, PHASE_FALL);
  }

  /**
   * Writes a register. The start timer fires when the trigger bit rises, and reads the delay only
   * at that moment.
   */
  @Override
  void write(int offset, int word) {
    boolean armed = !isSet(Field.DELAY_TRIGGER);
    super.write(offset, word);
    if (armed && isSet(Field.DELAY_TRIGGER)) {
      if (followsTimer()) {
        start();
      }
      startDac.accept(get(Field.DELAY) + 1);
    }
  }
}
