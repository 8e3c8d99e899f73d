package mbfb.driver;

import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import mbfb.driver.bus.VmeBus;

/** The board that samples the pickup, filters each bunch's signal and times the start. */
public final class AdcBoard extends Board {
  /** A crate simulated behind a mapped file samples its registers, and would miss a short pulse. */
  public static final int TRIGGER_HOLD_MILLIS = 20;

  private volatile OptionalInt delayAtStart = OptionalInt.empty();

  public AdcBoard(VmeBus bus, BoardAddress address) {
    super(BoardType.ADC, bus, address);
  }

  /** The time from the ADC's start to the DAC's for a value of {@link Field#DELAY}. */
  public static int delayNanos(int delay) {
    return (delay + 1) * 2;
  }

  /** The shift of a sampling edge for a value of either clock phase field. */
  public static double phasePicos(int steps) {
    return steps * 2000.0 / 256;
  }

  /** The delay that the timer last counted, if this object has written another since. */
  public OptionalInt delayAtStart() {
    return delayAtStart;
  }

  @Override
  public void write(Map<Field, Integer> settings) throws IOException {
    boolean fires =
        settings.getOrDefault(Field.DELAY_TRIGGER, 0) == 1 && read(Field.DELAY_TRIGGER) == 0;
    Integer delay = settings.get(Field.DELAY);
    int counted =
        delay == null || delayAtStart.isPresent() ? delayAtStart.orElse(0) : read(Field.DELAY);
    super.write(settings);
    if (fires || delay != null) {
      delayAtStart =
          fires || Objects.equals(delay, counted) ? OptionalInt.empty() : OptionalInt.of(counted);
    }
  }

  /** Fires the start timer, which starts the enabled boards that are in {@link RunMode#TIMER}. */
  public void triggerStart() throws IOException {
    write(Field.DELAY_TRIGGER, 0);
    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(TRIGGER_HOLD_MILLIS));
    write(Field.DELAY_TRIGGER, 1);
  }

  /**
   * Writes the whole filter. If that fails, the taps already written get their old values back.
   *
   * @throws TornFilterException if that fails too
   */
  public void writeTaps(int[] taps) throws IOException {
    int count = Field.TAPS.size();
    checkTapCount(taps.length);
    for (int k = 0; k < count; k++) {
      Field.TAPS.get(k).check(taps[k]);
    }
    int[] before = readAll().taps();
    for (int k = 0; k < count; k++) {
      try {
        write(Field.TAPS.get(k), taps[k]);
      } catch (IOException failure) {
        rollBack(before, k, failure);
        throw new BoardException("FIR update rolled back: " + failure.getMessage(), failure);
      }
    }
  }

  /** Refuses part of a filter, which would leave the other taps to chance. */
  public static void checkTapCount(int count) throws RefusedException {
    if (count != Field.TAPS.size()) {
      throw new RefusedException("FIR needs " + Field.TAPS.size() + " taps, not " + count);
    }
  }

  private void rollBack(int[] before, int lastTouched, IOException cause)
      throws TornFilterException {
    try {
      for (int k = 0; k <= lastTouched; k++) {
        if (read(Field.TAPS.get(k)) != before[k]) {
          write(Field.TAPS.get(k), before[k]);
        }
      }
    } catch (IOException failure) {
      cause.addSuppressed(failure);
      throw new TornFilterException(lastTouched, cause);
    }
  }

  /** The board may hold part of the old filter and part of the new. */
  public static final class TornFilterException extends BoardException {
    private static final long serialVersionUID = 1;

    private TornFilterException(int tap, IOException cause) {
      super("FIR half written, write it again: at tap " + tap + ", " + cause.getMessage(), cause);
    }
  }
}
