package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import org.jtransforms.fft.FloatFFT_1D;
import org.jtransforms.utils.CommonUtils;

/**
 * The spectrum and the coupled-bunch modes of a capture, from one FFT of each bucket's history. It
 * uses the newest turns, as many as make a power of two.
 */
public final class BeamSpectrum {
  public static final int MIN_TURNS = 64;
  public static final int MAX_POINTS = Integer.highestOneBit(RamLayout.MAX_TURNS) / 2;

  /**
   * The synchrotron line is searched for up to the revolution frequency divided by this, which is
   * the FIR's Nyquist frequency.
   */
  private static final int BAND_DIVISOR = 2 * LoopFilter.DOWNSAMPLING;

  /**
   * The search starts at this bin. Below it, the Hann window mixes a line with its mirror image and
   * with slow drifts.
   */
  private static final int LOWEST_BIN = 3;

  /**
   * The modes are summed from this bin up, because the window spreads any remaining DC offset over
   * the lower bins.
   */
  private static final int FIRST_MODE_BIN = 2;

  private static final double HANN_POWER = 1.5;

  /** A peak counts as a line only if it has this many times the median power. */
  private static final double LINE_OVER_FLOOR = 10;

  /**
   * This many buckets are transformed together, so that their histories stay in the CPU's cache.
   */
  private static final int GROUP = 32;

  static {
    // JTransforms would otherwise start threads for each transform, which costs more than it saves.
    CommonUtils.setThreadsBeginN_1D_FFT_2Threads(Long.MAX_VALUE);
    CommonUtils.setThreadsBeginN_1D_FFT_4Threads(Long.MAX_VALUE);
  }

  private final int turns;
  private final double binHz;
  private final double[] power;
  private final double[] modes;

  /** Analyses a capture, which must hold at least {@link #MIN_TURNS} turns. */
  public BeamSpectrum(short[] samples, double revolutionHz) {
    turns = Integer.highestOneBit(samples.length / Machine.BUNCHES);
    binHz = revolutionHz / turns;
    power = new double[turns / 2];
    float[][] band = new float[turns / BAND_DIVISOR + 1][2 * Machine.BUNCHES];
    FloatFFT_1D fft = new FloatFFT_1D(turns);
    float[][] histories = new float[GROUP][turns];
    for (int first = 0; first < Machine.BUNCHES; first += GROUP) {
      gather(samples, first, histories);
      for (int i = 0; i < GROUP; i++) {
        float[] bins = histories[i];
        fft.realForward(bins);
        addPower(bins);
        for (int k = FIRST_MODE_BIN; k < band.length; k++) {
          band[k][2 * (first + i)] = hann(bins, 2 * k);
          band[k][2 * (first + i) + 1] = hann(bins, 2 * k + 1);
        }
      }
    }
    modes = modes(band, turns);
  }

  /** Returns the frequency of each bin in Hz, from 0 up to half the revolution frequency. */
  public double[] frequencies() {
    double[] hertz = new double[power.length];
    Arrays.setAll(hertz, k -> k * binHz);
    return hertz;
  }

  /**
   * Returns the amplitude spectrum in counts. Each bucket's history is Hann-windowed and
   * transformed, and the result is the RMS over all buckets.
   */
  public double[] amplitudes() {
    return Arrays.stream(power).map(sum -> 2 * Math.sqrt(sum / Machine.BUNCHES) / turns).toArray();
  }

  /**
   * Returns each mode's amplitude in counts. It is the RMS over time, weighted by the window, of
   * all motion in the band where fs is searched for.
   */
  public double[] modes() {
    return modes;
  }

  /** Returns the strongest mode, or nothing if no mode stands out from the noise. */
  public OptionalInt topMode() {
    return Series.peakAboveNoise(modes);
  }

  /**
   * Returns the centre of the strongest line in Hz, or nothing if the beam is too quiet to show
   * one.
   */
  public OptionalDouble fs() {
    int end = turns / BAND_DIVISOR;
    int peak = -1;
    for (int k = LOWEST_BIN; k <= end; k++) {
      if (power[k] >= power[k - 1] && (peak < 0 || power[k] > power[peak])) {
        peak = k;
      }
    }
    double floor = Series.median(Arrays.copyOf(power, Math.max(end, MIN_TURNS / 2)));
    if (peak < 0 || power[peak] <= LINE_OVER_FLOOR * floor) {
      return OptionalDouble.empty();
    }
    // The window spreads a pure tone over two bins each side, and damping widens it further.
    int reach = 2;
    while (reach < peak - 1
        && Math.max(power[peak - reach], power[peak + reach]) - floor > power[peak] / 20) {
      reach++;
    }
    double sum = 0;
    double moment = 0;
    for (int k = peak - reach; k <= peak + reach; k++) {
      double line = Math.max(0, power[k] - floor);
      sum += line;
      moment += k * line;
    }
    return OptionalDouble.of(moment / sum * binHz);
  }

  private void gather(short[] samples, int firstBunch, float[][] histories) {
    int start = samples.length - turns * Machine.BUNCHES + firstBunch;
    for (int block = 0; block < turns; block += MIN_TURNS) {
      for (int i = 0; i < GROUP; i++) {
        float[] history = histories[i];
        for (int n = block; n < block + MIN_TURNS; n++) {
          history[n] = samples[start + n * Machine.BUNCHES + i];
        }
      }
    }
  }

  /**
   * Adds one bucket's windowed power spectrum to the sum, after removing its mean. JTransforms
   * stores the real part of the Nyquist bin at index 1, in place of the first bin's imaginary part.
   */
  private void addPower(float[] bins) {
    float nyquist = bins[1];
    bins[0] = 0;
    bins[1] = 0;
    int last = power.length - 1;
    power[0] += bins[2] * bins[2];
    for (int k = 1; k < last; k++) {
      float re = hann(bins, 2 * k);
      float im = hann(bins, 2 * k + 1);
      power[k] += re * re + im * im;
    }
    float re = bins[2 * last] - 0.5f * (bins[2 * last - 2] + nyquist);
    float im = bins[2 * last + 1] - 0.5f * bins[2 * last - 1];
    power[last] += re * re + im * im;
  }

  /**
   * Applies a Hann window with a mean of 1. In the frequency domain, that is a weighted sum of
   * three neighbouring bins.
   */
  private static float hann(float[] bins, int index) {
    return bins[index] - 0.5f * (bins[index - 2] + bins[index + 2]);
  }

  /**
   * Returns the modes' amplitudes. The positive-frequency bins make up the analytic signal, so a
   * mode's power is the sum of its power in those bins. Without the window, a few percent of mode m
   * would appear as mode 480 - m.
   */
  private static double[] modes(float[][] band, int turns) {
    ModeTransform transform = new ModeTransform();
    double[] sums = new double[Machine.BUNCHES];
    for (int k = FIRST_MODE_BIN; k < band.length; k++) {
      float[] bin = band[k];
      transform.apply(bin, (double) k / turns);
      for (int m = 0; m < Machine.BUNCHES; m++) {
        sums[m] += bin[2 * m] * bin[2 * m] + bin[2 * m + 1] * bin[2 * m + 1];
      }
    }
    return Arrays.stream(sums).map(sum -> 2 * Math.sqrt(sum / HANN_POWER) / turns).toArray();
  }
}
