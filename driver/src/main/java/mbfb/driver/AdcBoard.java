package mbfb.driver;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import mbfb.driver.bus.VmeBus;

/** The board that samples the pickup, filters each bunch's signal and times the start. */
public final class AdcBoard extends Board {
  /**
   * How long the trigger bit stays 0 before it is set again. A crate that is simulated behind a
   * mapped file samples its registers, and would miss a shorter pulse.
   */
  public static final int TRIGGER_HOLD_MILLIS = 20;

  private volatile HiddenState hidden = HiddenState.NONE;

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

  /** Any thread may call this. */
  public HiddenState hiddenState() {
    return hidden;
  }

  /** Takes over what an earlier process knew. The next reading drops whatever no longer holds. */
  public void adopt(HiddenState state) {
    hidden = state;
  }

  @Override
  public Registers readAll() throws IOException {
    Registers reading = super.readAll();
    if (!reading.isEnabled()) {
      hidden = hidden.withDelayInForce(OptionalInt.empty());
    }
    if (hidden.isMuted() && Arrays.stream(reading.taps()).anyMatch(tap -> tap != 0)) {
      // Somebody else has loaded a filter, so the one that was set aside is out of date.
      hidden = hidden.withMutedTaps(List.of());
    }
    return reading.withMuted(hidden.isMuted());
  }

  @Override
  public Registers settingsOf(Registers reading) {
    List<Integer> taps = hidden.mutedTaps();
    Map<Field, Integer> real = new EnumMap<>(Field.class);
    for (int k = 0; k < taps.size(); k++) {
      real.put(Field.TAPS.get(k), taps.get(k));
    }
    return reading.with(real);
  }

  /**
   * Opens the loop while the data keeps flowing, by setting the filter aside and writing taps of
   * zero. Until {@link #unmute}, a write to a tap changes only the filter that was set aside. No
   * gain can do this job, because gain 0 still passes the sign of the signal.
   *
   * <p>A failure can leave the filter half written, so call this and {@link #unmute} under a lease.
   */
  public void mute() throws IOException {
    setMuted(true);
  }

  /** Writes the filter that {@link #mute} set aside, if there is one. */
  public void unmute() throws IOException {
    setMuted(false);
  }

  private void setMuted(boolean muted) throws IOException {
    if (muted != hidden.isMuted()) {
      checkIdentity();
      List<Integer> filter = readFilter();
      sendTaps(filter, muted);
      verifyTaps(filter);
    }
  }

  /** Returns the real taps, whether they are in the board or set aside. */
  List<Integer> readFilter() throws IOException {
    List<Integer> taps = new ArrayList<>(hidden.mutedTaps());
    for (int k = taps.size(); k < Field.TAPS.size(); k++) {
      taps.add(read(Field.TAPS.get(k)));
    }
    return taps;
  }

  /**
   * Writes the filter or zeros with no check between the taps, to keep the time short in which the
   * beam sees a mixture of both.
   */
  void sendTaps(List<Integer> filter, boolean muted) throws IOException {
    hidden = hidden.withMutedTaps(List.of());
    for (int k = 0; k < filter.size(); k++) {
      Field tap = Field.TAPS.get(k);
      if (filter.get(k) != 0) {
        send(tap.register(), 0, muted ? 0 : tap.insert(0, filter.get(k)));
      }
    }
    hidden = hidden.withMutedTaps(muted ? filter : List.of());
  }

  void verifyTaps(List<Integer> filter) throws IOException {
    for (int k = 0; k < filter.size(); k++) {
      int written = hidden.isMuted() ? 0 : filter.get(k);
      int found = read(Field.TAPS.get(k));
      if (found != written) {
        throw wrongReadBack(Field.TAPS.get(k), found, written);
      }
    }
  }

  @Override
  void modify(Register register, Map<Field, Integer> settings) throws IOException {
    Field first = settings.keySet().iterator().next();
    if (hidden.isMuted() && Field.TAPS.contains(first)) {
      List<Integer> taps = new ArrayList<>(hidden.mutedTaps());
      settings.forEach((tap, value) -> taps.set(Field.TAPS.indexOf(tap), value));
      hidden = hidden.withMutedTaps(taps);
    } else {
      super.modify(register, settings);
    }
  }

  /** The timer takes the delay only when its trigger bit rises, so this tracks the one it took. */
  @Override
  void send(Register register, int before, int word) throws IOException {
    super.send(register, before, word);
    if (register == Register.DELAY) {
      int inForce = hidden.delayInForce().orElse(Field.DELAY.extract(before));
      boolean same = inForce == Field.DELAY.extract(word);
      hidden = hidden.withDelayInForce(same ? OptionalInt.empty() : OptionalInt.of(inForce));
    } else if (register == Register.DELAY_TRIGGER
        && Field.DELAY_TRIGGER.extract(word) > Field.DELAY_TRIGGER.extract(before)) {
      noteRenumbering();
      hidden = hidden.withDelayInForce(OptionalInt.empty());
    }
  }

  @Override
  public void reset() throws IOException {
    super.reset();
    hidden = HiddenState.NONE;
  }

  /**
   * Writes the whole filter. A failure can leave it half written, so the old filter must have been
   * noted for recovery, as a lease does.
   */
  public void writeTaps(int[] taps) throws IOException {
    checkTaps(taps);
    for (int k = 0; k < taps.length; k++) {
      write(Field.TAPS.get(k), taps[k]);
    }
  }

  /** Refuses a filter that {@link #writeTaps} would refuse. */
  public static void checkTaps(int[] taps) throws RefusedException {
    checkTapCount(taps.length);
    for (int k = 0; k < taps.length; k++) {
      Field.TAPS.get(k).check(taps[k]);
    }
  }

  /** Refuses anything but a whole filter, since the other taps would keep unrelated values. */
  public static void checkTapCount(int count) throws RefusedException {
    if (count != Field.TAPS.size()) {
      throw new RefusedException("FIR needs " + Field.TAPS.size() + " taps, not " + count);
    }
  }
}
