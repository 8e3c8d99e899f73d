package mbfb.sim;

import java.util.function.BooleanSupplier;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import org.jspecify.annotations.Nullable;

/** The DAC's firmware: the receiving end of the link, and the FIFO that holds back the kicks. */
final class SimDac extends SimBoard {
  /**
   * The fewest buckets that a sample takes to reach the FIFO. The manual gives neither this nor the
   * FIFO's depth, so both are assumed.
   */
  static final int LINK_LATENCY = 4;

  static final int FIFO_DEPTH = 8192;

  /**
   * The lag after a software start. It is arbitrary, because such a start is not synchronised with
   * the ADC.
   */
  private static final int SOFTWARE_LAG = 64;

  private final BooleanSupplier adcIsSending;
  private int lag = SOFTWARE_LAG;

  /** Whether the FIFO has run empty since the last start, so that it no longer delays anything. */
  private boolean starved;

  private boolean hasPlayed;
  private boolean overflowLatched;

  SimDac(SimSettings settings, BooleanSupplier adcIsSending) {
    super(BoardType.DAC, settings);
    this.adcIsSending = adcIsSending;
  }

  /** Takes the pulse on the START DAC line, which comes this many buckets after the ADC's start. */
  void startSignal(int buckets) {
    if (followsTimer() && !has(BoardFault.START_DEAD)) {
      start();
      lag = buckets;
      followFifo();
    }
  }

  /** Returns by how many buckets the analogue output lags the ADC's input. */
  int lag() {
    return starved && commuteMode() != Commute.PLAY ? latency() : lag;
  }

  /** Takes one turn from the link, and returns what comes out of the FIFO {@link #lag} later. */
  @Nullable Turn turn(@Nullable Turn link) {
    if (!isRunning()) {
      return null;
    }
    followFifo();
    Turn received = isReceiving() ? link : null;
    Turn output = commuteMode().passes() ? received : played();
    advance(received);
    return overflows() ? null : output;
  }

  @Override
  void start() {
    super.start();
    lag = SOFTWARE_LAG;
    starved = false;
    hasPlayed = false;
  }

  @Override
  void reset() {
    super.reset();
    starved = false;
    overflowLatched = false;
  }

  @Override
  void write(int offset, int word) {
    super.write(offset, word);
    followFifo();
  }

  @Override
  int status() {
    int fill = isFed() ? lag() - latency() : 0;
    return bit(Field.DVALID, isReceiving())
        | bit(Field.STARTED, isRunning())
        | bit(Field.FIFO_EMPTY, fill <= 0)
        | bit(Field.FIFO_HALF, fill >= FIFO_DEPTH / 2)
        | bit(Field.FIFO_FULL, fill >= FIFO_DEPTH)
        | bit(Field.FIFO_OVERFLOW, overflows() || starved || overflowLatched);
  }

  /** Notes what the present commute mode does to the FIFO. It needs less than a turn for that. */
  private void followFifo() {
    if (isRunning()) {
      Commute mode = commuteMode();
      starved |= mode == Commute.RECORD && settings.isOn(SimSetting.RECORD_STARVES);
      starved |= hasPlayed && mode != Commute.PLAY && settings.isOn(SimSetting.PLAY_STARVES);
      hasPlayed = mode == Commute.PLAY;
    }
    overflowLatched =
        settings.isOn(SimSetting.OVERFLOW_LATCHES) && (overflowLatched || starved || overflows());
  }

  private boolean isReceiving() {
    return adcIsSending.getAsBoolean()
        && !isSet(Field.FPDP_RESET)
        && !has(BoardFault.LINK_DEAD)
        && !has(BoardFault.NO_CLOCK);
  }

  private boolean isFed() {
    return isRunning()
        && (commuteMode() == Commute.PLAY || (commuteMode().passes() && isReceiving()));
  }

  /**
   * Whether the FIFO overflows, or is read before the first sample has arrived. Either silences the
   * output.
   */
  private boolean overflows() {
    return has(BoardFault.FIFO_OVERFLOW)
        || (isFed() && (lag() < latency() || lag() > latency() + FIFO_DEPTH));
  }

  /**
   * Returns the link's latency in buckets. Whole turns are added to the minimum, so that {@link
   * SimSetting#DELAY} is the shortest delay that works.
   */
  private int latency() {
    int beyond = settings.whole(SimSetting.DELAY) + 1 - LINK_LATENCY;
    return LINK_LATENCY + beyond - beyond % Machine.BUNCHES;
  }
}
