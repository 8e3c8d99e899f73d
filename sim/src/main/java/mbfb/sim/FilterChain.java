package mbfb.sim;

import java.util.Arrays;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import org.jspecify.annotations.Nullable;

/**
 * The ADC's arithmetic for each bunch, bit for bit: IIR, gain, 1/16 downsampling, 16-tap FIR, bunch
 * gain, saturation and hold. The loops over bunches are kept simple enough to be vectorised.
 */
final class FilterChain {
  private static final int DOWNSAMPLING = 16;
  private static final int TAPS = Field.TAPS.size();

  // A pole of the IIR loses 2^-leak of its value in each turn.
  private static final int FAST_LEAK = 3;
  private static final int SLOW_LEAK = 9;

  private final SimBoard adc;
  private final SimSettings settings;
  private final int[] fast1 = new int[Machine.BUNCHES];
  private final int[] fast2 = new int[Machine.BUNCHES];
  private final int[] slow = new int[Machine.BUNCHES];

  /**
   * The FIR's past inputs. Doubles hold its 36-bit sums exactly and, unlike longs, can be
   * multiplied with vector instructions on any CPU.
   */
  private final double[][] history = new double[TAPS][Machine.BUNCHES];

  private final double[] sums = new double[Machine.BUNCHES];
  private final int[] scaled = new int[Machine.BUNCHES];
  private final Turn topBits = new Turn();
  private final Turn output = new Turn();
  private int newest;
  private int turnsHeld;

  /** The filter takes its gains and taps from the registers of {@code adc}. */
  FilterChain(SimBoard adc, SimSettings settings) {
    this.adc = adc;
    this.settings = settings;
  }

  void clear() {
    Arrays.fill(fast1, 0);
    Arrays.fill(fast2, 0);
    Arrays.fill(slow, 0);
    Arrays.stream(history).forEach(row -> Arrays.fill(row, 0));
    turnsHeld = 0;
  }

  /** Takes one turn of samples into the IIR. */
  void runIir(int[] samples) {
    int leak = fastLeak();
    for (int b = 0; b < Machine.BUNCHES; b++) {
      fast1[b] += (samples[b] << 14) - (fast1[b] >> leak);
    }
    for (int b = 0; b < Machine.BUNCHES; b++) {
      fast2[b] += fast1[b] - (fast2[b] >> leak);
    }
    for (int b = 0; b < Machine.BUNCHES; b++) {
      slow[b] += (samples[b] << 14) - (slow[b] >> SLOW_LEAK);
    }
  }

  /** Returns the top 8 of the 16 bits that the IIR's gain now gives. */
  Turn iirTopBits() {
    scaleIir();
    int[] counts = topBits.edit();
    for (int b = 0; b < Machine.BUNCHES; b++) {
      counts[b] = scaled[b] >> Byte.SIZE;
    }
    return topBits;
  }

  /**
   * Runs the FIR for one turn, on the IIR's output or, if it is not null, on {@code played}. The
   * output changes on the first turn after {@link #clear}, and then on every 16th.
   */
  Turn runFir(@Nullable Turn played) {
    if (turnsHeld == 0) {
      downsample(played);
      convolve();
      scaleFir();
    }
    turnsHeld = (turnsHeld + 1) % (isUnknown() ? DOWNSAMPLING / 2 : DOWNSAMPLING);
    return output;
  }

  private void scaleIir() {
    int shift = shift(Field.IIR_GAIN, SimSetting.IIR_SHIFT);
    int right = Math.max(shift, 0);
    // This weight gives the fast branch the slow one's DC gain.
    int weight = SLOW_LEAK - 2 * fastLeak();
    for (int b = 0; b < Machine.BUNCHES; b++) {
      scaled[b] = saturate16(((fast2[b] << weight) - slow[b]) >> right);
    }
    for (int b = 0; shift < 0 && b < Machine.BUNCHES; b++) {
      scaled[b] = saturate16(scaled[b] << -shift);
    }
  }

  private void downsample(@Nullable Turn played) {
    if (played == null) {
      scaleIir();
    } else {
      int[] counts = played.counts();
      Arrays.setAll(scaled, b -> counts[b] << Byte.SIZE);
    }
    newest = (newest + 1) % TAPS;
    double[] row = history[newest];
    for (int b = 0; b < Machine.BUNCHES; b++) {
      row[b] = FastMath.toFloat(scaled[b]);
    }
  }

  private void convolve() {
    Arrays.fill(sums, 0);
    for (int age = 0; age < TAPS; age += 2) {
      double tap = tap(age);
      double olderTap = tap(age + 1);
      double[] row = history[(newest - age + TAPS) % TAPS];
      double[] olderRow = history[(newest - age - 1 + TAPS) % TAPS];
      for (int b = 0; b < Machine.BUNCHES; b++) {
        sums[b] += tap * row[b] + olderTap * olderRow[b];
      }
    }
  }

  private int tap(int age) {
    return adc.get(
        Field.TAPS.get(settings.isOn(SimSetting.OLDEST_TAP_FIRST) ? TAPS - 1 - age : age));
  }

  private void scaleFir() {
    int[] kicks = output.edit();
    int shift = shift(Field.FIR_GAIN, SimSetting.FIR_SHIFT);
    for (int b = 0; b < Machine.BUNCHES; b++) {
      kicks[b] = saturate8(sums[b], shift);
    }
    int chosen = adc.get(Field.BUNCH_SELECT);
    if (chosen < Machine.BUNCHES) {
      kicks[chosen] = saturate8(sums[chosen], shift(Field.BUNCH_GAIN, SimSetting.FIR_SHIFT));
    }
  }

  /**
   * Returns the right shift for a gain, which is negative for a left shift. A gain beyond the
   * manual's range, which only a raw bus write can set, acts as the highest gain.
   */
  private int shift(Field gain, SimSetting atGainZero) {
    return settings.whole(atGainZero) - Math.min(adc.get(gain), gain.max());
  }

  private int fastLeak() {
    return isUnknown() ? FAST_LEAK - 1 : FAST_LEAK;
  }

  private boolean isUnknown() {
    return adc.has(BoardFault.UNKNOWN_FILTER);
  }

  private static int saturate16(int value) {
    return FastMath.clamp(value, Short.MIN_VALUE, Short.MAX_VALUE);
  }

  /** Shifts a sum right by -1 bits or more, and saturates it to 8 bits. */
  private static int saturate8(double sum, int shift) {
    long value = ((long) sum << 1) >> (shift + 1);
    return (int) Math.max(Byte.MIN_VALUE, Math.min(Byte.MAX_VALUE, value));
  }
}
