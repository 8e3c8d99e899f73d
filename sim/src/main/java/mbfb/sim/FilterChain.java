package mbfb.sim;

import java.util.Arrays;
import mbfb.driver.Field;
import mbfb.driver.Machine;

/**
 * The ADC's arithmetic for each bunch, bit for bit: IIR, gain, 1/16 downsampling, 16-tap FIR, bunch
 * gain, saturation and hold. The loops over bunches are kept simple enough to be vectorised.
 */
final class FilterChain {
  private static final int DOWNSAMPLING = 16;
  private static final int TAPS = Field.TAPS.size();

  /** The filter's registers. */
  interface Settings {
    int get(Field field);
  }

  private final int[] fast1 = new int[Machine.BUNCHES];
  private final int[] fast2 = new int[Machine.BUNCHES];
  private final int[] slow = new int[Machine.BUNCHES];

  /**
   * The FIR's past inputs. Doubles hold its 36-bit sums exactly and, unlike longs, can be
   * multiplied with vector instructions on any CPU.
   */
  private final double[][] history = new double[TAPS][Machine.BUNCHES];

  private final double[] sums = new double[Machine.BUNCHES];
  private final Turn output = new Turn();
  private int newest;
  private int turnsHeld;

  void clear() {
    Arrays.fill(fast1, 0);
    Arrays.fill(fast2, 0);
    Arrays.fill(slow, 0);
    Arrays.stream(history).forEach(row -> Arrays.fill(row, 0));
    turnsHeld = 0;
  }

  /**
   * Filters one turn. The output changes on the first turn after {@link #clear}, and then on every
   * 16th.
   */
  Turn next(int[] samples, Settings settings) {
    for (int b = 0; b < Machine.BUNCHES; b++) {
      fast1[b] += (samples[b] << 14) - (fast1[b] >> 3);
    }
    for (int b = 0; b < Machine.BUNCHES; b++) {
      fast2[b] += fast1[b] - (fast2[b] >> 3);
    }
    for (int b = 0; b < Machine.BUNCHES; b++) {
      slow[b] += (samples[b] << 14) - (slow[b] >> 9);
    }
    if (turnsHeld == 0) {
      downsample(shift(Field.IIR_GAIN, 24, settings));
      convolve(settings);
      scale(settings);
    }
    turnsHeld = (turnsHeld + 1) % DOWNSAMPLING;
    return output;
  }

  private void downsample(int shift) {
    newest = (newest + 1) % TAPS;
    double[] row = history[newest];
    for (int b = 0; b < Machine.BUNCHES; b++) {
      row[b] =
          Math.max(
              Short.MIN_VALUE, Math.min(Short.MAX_VALUE, ((fast2[b] << 3) - slow[b]) >> shift));
    }
  }

  private void convolve(Settings settings) {
    Arrays.fill(sums, 0);
    for (int k = 0; k < TAPS; k++) {
      double tap = settings.get(Field.TAPS.get(k));
      double[] row = history[(newest - k + TAPS) % TAPS];
      for (int b = 0; b < Machine.BUNCHES; b++) {
        sums[b] += tap * row[b];
      }
    }
  }

  private void scale(Settings settings) {
    int[] kicks = output.edit();
    int shift = shift(Field.FIR_GAIN, 28, settings);
    for (int b = 0; b < Machine.BUNCHES; b++) {
      kicks[b] = saturate8((long) sums[b] >> shift);
    }
    int chosen = settings.get(Field.BUNCH_SELECT);
    if (chosen < Machine.BUNCHES) {
      kicks[chosen] = saturate8((long) sums[chosen] >> shift(Field.BUNCH_GAIN, 28, settings));
    }
  }

  /**
   * Returns the right shift for a gain. A gain beyond the manual's range, which only a raw bus
   * write can set, acts as the highest gain.
   */
  private static int shift(Field gain, int atGainZero, Settings settings) {
    return atGainZero - Math.min(settings.get(gain), gain.max());
  }

  private static int saturate8(long value) {
    return (int) Math.max(Byte.MIN_VALUE, Math.min(Byte.MAX_VALUE, value));
  }
}
