package mbfb.sim;

import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntConsumer;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.Register;
import org.jspecify.annotations.Nullable;

/** The ADC's firmware: the filter, the sending end of the link, and the start timer. */
final class SimAdc extends SimBoard {
  /** These two values stand in for the clock phases that the factory calibrates. */
  private static final int PHASE_RISE = 0x28;

  private static final int PHASE_FALL = 0x80;

  /** The gains and taps after a reset, if {@link SimSetting#RESET_FILTER} is on. */
  private static final int RESET_IIR_GAIN = 8;

  private static final int RESET_FIR_GAIN = 3;
  static final List<Integer> RESET_TAPS =
      List.of(
          0, 6270, 11585, 15137, 16384, 15137, 11585, 6270, 0, -6270, -11585, -15137, -16384,
          -15137, -11585, -6270);

  private final FilterChain filter;
  private final IntConsumer startDac;
  private final Pickup pickup;
  private int starts;
  private int firstBunch;

  /**
   * {@code startDac} stands for the START DAC line. It is told how many buckets after the ADC's
   * start the line fires.
   */
  SimAdc(SimSettings settings, IntConsumer startDac, Pickup pickup) {
    super(BoardType.ADC, settings);
    this.startDac = startDac;
    this.pickup = pickup;
    filter = new FilterChain(this, settings);
  }

  /** Takes one turn of samples, from {@link #firstBunch} on, and returns what goes on the link. */
  @Nullable Turn turn(Turn samples) {
    if (!isRunning()) {
      return null;
    }
    filter.runIir(samples.counts());
    Turn played = played();
    boolean beforeFir = settings.isOn(SimSetting.PLAY_BEFORE_FIR);
    Turn filtered = filter.runFir(beforeFir ? played : null);
    advance(records() && settings.isOn(SimSetting.RAM_AFTER_IIR) ? filter.iirTopBits() : samples);
    if (!isSending()) {
      return null;
    }
    return played == null || beforeFir ? filtered : played;
  }

  /** Returns the bunch at which the last acquisition started, which the board counts as 0. */
  int firstBunch() {
    return firstBunch;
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
    long seed = settings.whole(SimSetting.START_SEED);
    firstBunch =
        seed == 0 ? 0 : new SplittableRandom((seed << 32) + starts).nextInt(Machine.BUNCHES);
    starts++;
  }

  @Override
  void reset() {
    super.reset();
    set(Field.PHASE_RISE, PHASE_RISE);
    set(Field.PHASE_FALL, PHASE_FALL);
    followClockPhase();
    if (settings.isOn(SimSetting.RESET_FILTER)) {
      set(Field.IIR_GAIN, RESET_IIR_GAIN);
      set(Field.FIR_GAIN, RESET_FIR_GAIN);
      set(Field.BUNCH_GAIN, RESET_FIR_GAIN);
      for (int k = 0; k < RESET_TAPS.size(); k++) {
        set(Field.TAPS.get(k), RESET_TAPS.get(k));
      }
    }
  }

  /**
   * Writes a register. The start timer fires when the trigger bit rises, and reads the delay only
   * at that moment.
   */
  @Override
  void write(int offset, int word) {
    boolean armed = !isSet(Field.DELAY_TRIGGER);
    super.write(offset, word);
    if (offset == Register.CLOCK_PHASE.offset()) {
      followClockPhase();
    }
    if (armed && isSet(Field.DELAY_TRIGGER) && !has(BoardFault.NO_CLOCK)) {
      if (followsTimer()) {
        start();
      }
      startDac.accept(get(Field.DELAY) + 1);
    }
  }

  /** The falling edge, which samples the odd buckets, is timed from the rising edge. */
  private void followClockPhase() {
    int rise = get(Field.PHASE_RISE) - PHASE_RISE;
    pickup.setClockErrors(rise, rise + get(Field.PHASE_FALL) - PHASE_FALL);
  }
}
