package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import org.jtransforms.fft.FloatFFT_1D;
import org.jtransforms.utils.CommonUtils;

/**
 * The spectrum, its lines and the coupled-bunch modes of a capture's newest turns, from one FFT of
 * each bucket's history. {@link BeamAnalysis} judges how far they can be trusted.
 */
public final class BeamSpectrum {
  public static final int MIN_TURNS = 64;
  public static final int MAX_POINTS = Integer.highestOneBit(RamLayout.MAX_TURNS) / 2;

  /**
   * Lines are searched for from this bin up. Below it, the Hann window mixes a line with its mirror
   * image and with slow drifts.
   */
  static final int LOWEST_BIN = 3;

  /**
   * Lines are searched for at least up to the revolution frequency divided by this, which is the
   * FIR's Nyquist frequency.
   */
  private static final int SEARCH_DIVISOR = 2 * LoopFilter.DOWNSAMPLING;

  /** The window spreads any remaining DC offset over the bins below this one. */
  private static final int FIRST_MODE_BIN = 2;

  private static final double HANN_POWER = 1.5;

  /** The variance, in bins squared, that the window gives the power of a pure tone. */
  private static final double HANN_VARIANCE = 1 / 3.0;

  /** A peak counts as a line only if it has this many times the power of the floor under it. */
  private static final double LINE_OVER_FLOOR = 10;

  /** A line ends where its power has fallen by this factor. */
  private static final double LINE_DEPTH = 20;

  /** Where the IIR passes less than this share of its nominal gain, the RAM holds only rounding. */
  static final double STOP_BAND = 0.25;

  /**
   * This many buckets are transformed together, so that their histories stay in the CPU's cache.
   */
  private static final int GROUP = 32;

  static {
    // JTransforms would otherwise start threads for each transform, which costs more than it saves.
    CommonUtils.setThreadsBeginN_1D_FFT_2Threads(Long.MAX_VALUE);
    CommonUtils.setThreadsBeginN_1D_FFT_4Threads(Long.MAX_VALUE);
  }

  /**
   * A peak of the spectrum.
   *
   * @param hertz its centroid
   * @param widthHz its RMS width, beyond that of a pure tone
   * @param amplitude in counts, as the RMS over the buckets
   * @param mode the mode that is strongest in it
   */
  record Line(double hertz, double widthHz, double amplitude, int mode) {}

  private final AnalysisSettings settings;
  private final int turns;
  private final int buckets;
  private final double binHz;
  private final double[] power;

  /** Each mode's power, for each bin up to the end of the search. */
  private final float[][] modePower;

  private final double floor;
  private final List<Line> lines = new ArrayList<>();
  private final double[] modes;

  /** Analyses this many of the newest turns, a power of two from {@link #MIN_TURNS} up. */
  BeamSpectrum(short[] samples, int turns, AnalysisSettings settings, RamScale scale) {
    this.turns = turns;
    this.settings = settings;
    buckets = Machine.BUNCHES - settings.excludedBunches().size();
    binHz = settings.revolutionHz() / turns;
    power = new double[turns / 2];
    int end = Math.max(turns / SEARCH_DIVISOR, (int) Math.ceil(settings.fsMax() / binHz));
    float[][] low = transform(samples, Math.min(end, power.length / 2 - 1));
    modePower = new float[low.length][Machine.BUNCHES];
    ModeTransform transform = new ModeTransform();
    double stopBand = STOP_BAND * scale.nominal();
    for (int k = 0; k < power.length; k++) {
      double gain = scale.at(k * binHz);
      // These factors turn the FFT's sums into squared amplitudes at the pickup.
      double factor = gain < stopBand ? 0 : Math.pow(2 / (turns * gain), 2) / buckets;
      power[k] = factor == 0 ? Double.NaN : power[k] * factor;
      if (k >= FIRST_MODE_BIN && k < low.length) {
        float[] bin = low[k];
        transform.apply(bin, (double) k / turns);
        double modeFactor = factor * Machine.BUNCHES * Machine.BUNCHES / buckets;
        for (int m = 0; m < Machine.BUNCHES; m++) {
          modePower[k][m] =
              (float) (modeFactor * (bin[2 * m] * bin[2 * m] + bin[2 * m + 1] * bin[2 * m + 1]));
        }
      }
    }
    floor =
        Series.median(
            Arrays.stream(power, 0, Math.max(low.length, MIN_TURNS / 2))
                .filter(Double::isFinite)
                .toArray());
    findLines();
    modes = modes((int) Math.ceil(settings.fsMin() / binHz), (int) (settings.fsMax() / binHz));
  }

  /** Returns the frequency of each bin in Hz, from 0 up to half the revolution frequency. */
  public double[] frequencies() {
    double[] hertz = new double[power.length];
    Arrays.setAll(hertz, k -> k * binHz);
    return hertz;
  }

  /**
   * Returns the amplitude spectrum in counts. Each bucket's history is Hann-windowed and
   * transformed, and the result is the RMS over the buckets. It is NaN at the frequencies that do
   * not reach the RAM.
   */
  public double[] amplitudes() {
    return Arrays.stream(power).map(Math::sqrt).toArray();
  }

  /**
   * Returns each mode's amplitude in counts. It is the RMS over time, weighted by the window, of
   * all motion in the band.
   */
  double[] modes() {
    return modes;
  }

  /** Returns the strongest mode, or nothing if no mode stands out from the noise. */
  OptionalInt topMode() {
    return Series.peakAboveNoise(modes);
  }

  /** Returns the centre in Hz of the strongest line in the band, if there is one. */
  OptionalDouble fs() {
    return mainLine().stream().mapToDouble(Line::hertz).findAny();
  }

  double binHz() {
    return binHz;
  }

  /** Returns all lines, whether or not they lie in the band. */
  List<Line> lines() {
    return lines;
  }

  boolean isInBand(Line line) {
    return line.hertz() >= settings.fsMin() && line.hertz() <= settings.fsMax();
  }

  Optional<Line> mainLine() {
    return lines.stream().filter(this::isInBand).max(Comparator.comparingDouble(Line::amplitude));
  }

  /** Returns the amplitude of all motion above the noise between two frequencies. */
  double amplitudeBetween(double lowHz, double highHz) {
    return Math.sqrt(
        IntStream.rangeClosed((int) Math.ceil(Math.max(0, lowHz) / binHz), (int) (highHz / binHz))
                .mapToDouble(this::aboveFloor)
                .sum()
            / HANN_POWER);
  }

  /** Sums the buckets' power, and returns their windowed bins up to {@code lastBin}. */
  private float[][] transform(short[] samples, int lastBin) {
    float[][] low = new float[lastBin + 1][2 * Machine.BUNCHES];
    FloatFFT_1D fft = new FloatFFT_1D(turns);
    float[][] histories = new float[GROUP][turns];
    for (int first = 0; first < Machine.BUNCHES; first += GROUP) {
      gather(samples, first, histories);
      for (int i = 0; i < GROUP; i++) {
        if (settings.excludedBunches().contains(first + i)) {
          continue;
        }
        float[] bins = histories[i];
        fft.realForward(bins);
        addPower(bins);
        for (int k = FIRST_MODE_BIN; k < low.length; k++) {
          low[k][2 * (first + i)] = hann(bins, 2 * k);
          low[k][2 * (first + i) + 1] = hann(bins, 2 * k + 1);
        }
      }
    }
    return low;
  }

  /** Takes the peaks from the highest down, so that a line's ripples count as part of it. */
  private void findLines() {
    boolean[] taken = new boolean[power.length];
    List<Integer> peaks =
        IntStream.range(LOWEST_BIN, modePower.length)
            .filter(this::isPeak)
            .boxed()
            .sorted(Comparator.comparingDouble(k -> -power[k]))
            .toList();
    for (int peak : peaks) {
      if (taken[peak]) {
        continue;
      }
      // The window spreads a pure tone over two bins each side, and damping widens it further.
      int reach = 2;
      while (reach < peak - 1
          && !taken[peak - reach]
          && !taken[peak + reach]
          && Math.max(aboveFloor(peak - reach), aboveFloor(peak + reach))
              > power[peak] / LINE_DEPTH) {
        reach++;
      }
      lines.add(line(peak, reach));
      Arrays.fill(taken, peak - reach, peak + reach + 1, true);
    }
  }

  /** Whether a bin stands above its neighbours, the noise, and what leaks from all other bins. */
  private boolean isPeak(int bin) {
    // With few buckets to average over, the noise has higher peaks.
    double overNoise = LINE_OVER_FLOOR * (1 + 1.5 / buckets) * floor;
    return power[bin] > overNoise
        && power[bin] >= power[bin - 1]
        && power[bin] >= power[bin + 1]
        && IntStream.range(1, modePower.length)
            .filter(k -> Math.abs(k - bin) > 2)
            .allMatch(k -> power[bin] > LINE_OVER_FLOOR * leakage(k, Math.abs(k - bin) - 0.5));
  }

  /** Returns the power of the window's side lobes at this distance, in bins, from a tone. */
  private double leakage(int tone, double distance) {
    return aboveFloor(tone) / Math.pow(Math.PI * distance * (distance * distance - 1), 2);
  }

  private Line line(int peak, int reach) {
    double sum = 0;
    double first = 0;
    double second = 0;
    for (int offset = -reach; offset <= reach; offset++) {
      double part = aboveFloor(peak + offset);
      sum += part;
      first += part * offset;
      second += part * offset * offset;
    }
    double centre = first / sum;
    double variance = Math.max(0, second / sum - centre * centre - HANN_VARIANCE);
    return new Line(
        (peak + centre) * binHz,
        Math.sqrt(variance) * binHz,
        Math.sqrt(sum / HANN_POWER),
        Series.indexOfMax(modes(peak - 1, peak + 1)));
  }

  private double aboveFloor(int bin) {
    return bin < power.length && power[bin] > floor ? power[bin] - floor : 0;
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
  static float hann(float[] bins, int index) {
    return bins[index] - 0.5f * (bins[index - 2] + bins[index + 2]);
  }

  /**
   * Returns the modes' amplitudes within some bins. The positive-frequency bins make up the
   * analytic signal, so a mode's power is the sum of its power in those bins. Without the window, a
   * few percent of mode m would appear as mode 480 - m.
   */
  private double[] modes(int firstBin, int lastBin) {
    double[] sums = new double[Machine.BUNCHES];
    for (int k = firstBin; k <= lastBin && k < modePower.length; k++) {
      for (int m = 0; m < Machine.BUNCHES; m++) {
        sums[m] += modePower[k][m];
      }
    }
    return Arrays.stream(sums).map(sum -> Math.sqrt(sum / HANN_POWER)).toArray();
  }
}
