package mbfb.ioc.analysis;

import java.util.Arrays;
import mbfb.driver.Machine;
import org.jtransforms.fft.FloatFFT_1D;

/**
 * The spectrum of each coupled-bunch mode over any stretch of a record. A mode's own spectrum has
 * 480 times less noise power than a bunch's, so it shows a motion of a few hundredths of a count.
 */
final class ModeSpectra {
  /**
   * Turns are first summed in groups of this many, which keeps all frequencies that the FIR sees.
   */
  private static final int GROUP = LoopFilter.DOWNSAMPLING;

  private static final int POINTS = 256;

  /** The longest stretch that {@link #power} takes. */
  static final int MAX_TURNS = POINTS * GROUP;

  private final double binHz;
  private final int firstBin;
  private final int lastBin;

  /** For each group of turns, the modes' real and imaginary parts, interleaved. */
  private final float[][] groups;

  /** Takes the turns from {@code from} up to {@code until}, with a weight for each bunch. */
  ModeSpectra(short[] samples, int from, int until, float[] weights, AnalysisSettings settings) {
    binHz = settings.revolutionHz() / MAX_TURNS;
    lastBin = Math.max(2, Math.min(POINTS / 2 - 2, (int) Math.ceil(settings.fsMax() / binHz)));
    firstBin = Math.max(2, Math.min(lastBin, (int) (settings.fsMin() / binHz)));
    groups = new float[(until - from) / GROUP][2 * Machine.BUNCHES];
    ModeTransform transform = new ModeTransform();
    int[] sums = new int[Machine.BUNCHES];
    for (int g = 0; g < groups.length; g++) {
      Arrays.fill(sums, 0);
      for (int turn = from + g * GROUP; turn < from + (g + 1) * GROUP; turn++) {
        for (int b = 0; b < Machine.BUNCHES; b++) {
          sums[b] += samples[turn * Machine.BUNCHES + b];
        }
      }
      for (int b = 0; b < Machine.BUNCHES; b++) {
        groups[g][2 * b] = sums[b] * weights[b] / GROUP;
      }
      transform.apply(groups[g], 0);
    }
  }

  int turns() {
    return groups.length * GROUP;
  }

  /** Returns the frequency of a bin of {@link #power}, which may be a fraction. */
  double hertz(double bin) {
    return (firstBin - 1 + bin) * binHz;
  }

  /**
   * Returns each mode's squared amplitude against frequency, as the mean over all stretches of this
   * many turns. The bins cover the band of fs and one more at each end.
   */
  double[][] power(int turns) {
    int length = Math.min(turns / GROUP, groups.length);
    float[] window = new float[length];
    for (int i = 0; i < length; i++) {
      window[i] = (float) (2 * (1 - Math.cos(2 * Math.PI * (i + 0.5) / length)) / length);
    }
    int stretches = groups.length / length;
    FloatFFT_1D fft = new FloatFFT_1D(POINTS);
    float[] series = new float[2 * POINTS];
    double[][] power = new double[Machine.BUNCHES][lastBin - firstBin + 3];
    for (int mode = 0; mode < Machine.BUNCHES; mode++) {
      for (int stretch = 0; stretch < stretches; stretch++) {
        Arrays.fill(series, 0);
        gather(2 * mode, stretch * length, window, series, 0);
        gather(2 * mode + 1, stretch * length, window, series, 1);
        fft.complexForward(series);
        for (int bin = 0; bin < power[mode].length; bin++) {
          float re = series[2 * (firstBin - 1 + bin)];
          float im = series[2 * (firstBin - 1 + bin) + 1];
          power[mode][bin] += (re * re + im * im) / stretches;
        }
      }
    }
    return power;
  }

  /** Windows one real or imaginary part, after removing the bunches' steady offsets from it. */
  private void gather(int column, int first, float[] window, float[] series, int part) {
    float mean = 0;
    for (int i = 0; i < window.length; i++) {
      mean += groups[first + i][column] * window[i] / 2;
    }
    for (int i = 0; i < window.length; i++) {
      series[2 * i + part] = (groups[first + i][column] - mean) * window[i];
    }
  }
}
