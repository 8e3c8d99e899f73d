package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import mbfb.driver.Machine;

/**
 * The power spectrum of one capture or the mean of several, in squared counts of the RAM. Beside
 * the whole motion it has the <em>incoherent</em> part, in which each bunch moves by itself. Only
 * that part averages over the bunches, and it is free of mains lines, spurs and RF noise. An
 * instance is immutable.
 */
public final class NoiseSpectrum {
  /** The turns of a capture that a spectrum needs. */
  public static final int TURNS = 8192;

  public static final int BINS = TURNS / (2 * LoopFilter.DOWNSAMPLING);

  /**
   * The common motion is taken out of stretches of this many buckets, in which fs hardly varies.
   */
  private static final int STRETCH = 24;

  /** Noise alone gives a mode this many times the median power in one of 4,000 cases. */
  private static final double MODE_OVER_MEDIAN = 12;

  /** A bin holds a line if the modes that stand out add this share to its power. */
  private static final double LINE_SHARE = 0.06;

  /** The window correlates neighbouring bins, so that this many of them count as one. */
  static final double CORRELATED_BINS = 2;

  /** Two spectra differ if a stretch of this many bins does so by {@link #CHANGED} deviations. */
  private static final int COMPARED_BINS = 6;

  private static final double CHANGED = 5.5;

  /** What is left of the common motion changes a stretch by up to this share between captures. */
  private static final double UNSTEADY = 0.2;

  private final double binHz;
  private final int averages;
  private final double[] total;
  private final double[] incoherent;

  /** What single modes add to the incoherent power, such as a quadrupole line. */
  private final double[] lines;

  private NoiseSpectrum(
      double binHz, int averages, double[] total, double[] incoherent, double[] lines) {
    this.binHz = binHz;
    this.averages = averages;
    this.total = total;
    this.incoherent = incoherent;
    this.lines = lines;
  }

  /** Takes the newest {@link #TURNS} turns of the samples. */
  public static NoiseSpectrum of(
      short[] samples, BunchStatistics statistics, AnalysisSettings settings) {
    BunchSpectra spectra = new BunchSpectra(samples, settings.revolutionHz());
    Set<Integer> excluded = settings.excludedBunches();
    // A bunch that touches a rail turns the common motion into harmonics of its own.
    Set<Integer> unusable = new HashSet<>(excluded);
    statistics.buckets(excluded).filter(b -> statistics.clipped()[b] > 0).forEach(unusable::add);
    int buckets = Machine.BUNCHES - excluded.size();
    double[] common = spectra.commonMotion();
    List<List<double[]>> shapes = new ArrayList<>();
    for (int first = 0; first < Machine.BUNCHES; first += STRETCH) {
      shapes.add(commonShapes(first, common, unusable));
    }
    int free =
        Math.max(1, Machine.BUNCHES - unusable.size() - shapes.stream().mapToInt(List::size).sum());
    double[] total = new double[spectra.size()];
    double[] incoherent = new double[total.length];
    double[] lines = new double[total.length];
    ModeTransform transform = new ModeTransform();
    for (int k = BunchSpectra.FIRST_BIN; k < total.length; k++) {
      float[] bin = spectra.bin(k);
      excluded.forEach(b -> Arrays.fill(bin, 2 * b, 2 * b + 2, 0));
      total[k] = Arrays.stream(powers(bin)).sum() / buckets;
      unusable.forEach(b -> Arrays.fill(bin, 2 * b, 2 * b + 2, 0));
      for (int stretch = 0; stretch < shapes.size(); stretch++) {
        for (double[] shape : shapes.get(stretch)) {
          remove(bin, 2 * stretch * STRETCH, shape);
          remove(bin, 2 * stretch * STRETCH + 1, shape);
        }
      }
      transform.apply(bin, 0);
      double[] modes = powers(bin);
      double most = MODE_OVER_MEDIAN * Series.median(modes);
      for (double mode : modes) {
        incoherent[k] += Math.min(mode, most) * Machine.BUNCHES / free;
        lines[k] += Math.max(0, mode - most) * Machine.BUNCHES / free;
      }
    }
    return new NoiseSpectrum(spectra.binHz(), free, total, incoherent, lines);
  }

  /** Averages one or more spectra that were taken with the same settings. */
  static NoiseSpectrum mean(Collection<NoiseSpectrum> all) {
    return new NoiseSpectrum(
        all.iterator().next().binHz,
        all.stream().mapToInt(one -> one.averages).sum(),
        mean(all, one -> one.total),
        mean(all, one -> one.incoherent),
        mean(all, one -> one.lines));
  }

  public double[] frequencies() {
    return IntStream.range(0, total.length).mapToDouble(k -> k * binHz).toArray();
  }

  /**
   * Returns the amplitudes of the whole motion, as {@link BeamSpectrum#amplitudes} defines them.
   */
  public double[] amplitudes(RamScale scale) {
    double[] power = new double[total.length];
    Arrays.setAll(power, k -> total[k] / Math.pow(BunchSpectra.droop(k * binHz, binHz * TURNS), 2));
    return atPickup(power, scale);
  }

  /** Returns the amplitudes of the incoherent motion, which are NaN where a line hides it. */
  public double[] incoherentAmplitudes(RamScale scale) {
    return atPickup(incoherent(), scale);
  }

  /** Whether the incoherent motion differs from that of another spectrum by more than chance. */
  boolean differsFrom(NoiseSpectrum other) {
    double[] mine = incoherent();
    double[] theirs = other.incoherent();
    double deviation = Math.hypot(deviation(), other.deviation());
    double chance = CHANGED * deviation * Math.sqrt(CORRELATED_BINS / COMPARED_BINS) + UNSTEADY;
    for (int first = 0; first + COMPARED_BINS <= mine.length; first++) {
      double sum = 0;
      for (int k = first; k < first + COMPARED_BINS; k++) {
        sum += Math.log(mine[k] / theirs[k]);
      }
      if (Math.abs(sum) > COMPARED_BINS * chance) {
        return true;
      }
    }
    return false;
  }

  double binHz() {
    return binHz;
  }

  /** Returns the relative standard deviation of each bin of the incoherent power. */
  double deviation() {
    return 1 / Math.sqrt(averages);
  }

  /** Returns the incoherent power, which is NaN in and beside a line. */
  double[] incoherent() {
    double[] power = incoherent.clone();
    for (int k = 0; k < power.length; k++) {
      if (incoherent[k] == 0 || lines[k] > LINE_SHARE * incoherent[k]) {
        Arrays.fill(power, Math.max(0, k - 1), Math.min(power.length, k + 2), Double.NaN);
      }
    }
    return power;
  }

  /**
   * Converts powers in the RAM to amplitudes at the pickup, or to NaN where the IIR blocks them.
   */
  double[] atPickup(double[] power, RamScale scale) {
    double stopBand = BeamSpectrum.STOP_BAND * scale.nominal();
    return IntStream.range(0, power.length)
        .mapToDouble(
            k -> {
              double gain = scale.at(k * binHz);
              return k < BunchSpectra.FIRST_BIN || gain < stopBand
                  ? Double.NaN
                  : Math.sqrt(power[k]) / gain;
            })
        .toArray();
  }

  /**
   * Returns orthonormal shapes that span the common motion of one stretch. Far from fs a bunch's
   * signal goes with its current. At fs the feedback evens that out, and a spread of fs tilts it.
   */
  private static List<double[]> commonShapes(int first, double[] common, Set<Integer> excluded) {
    List<double[]> shapes = new ArrayList<>();
    double[] level = new double[STRETCH];
    Arrays.fill(level, 1);
    double[] tilt = IntStream.range(0, STRETCH).asDoubleStream().toArray();
    double[] current = Arrays.copyOfRange(common, first, first + STRETCH);
    double[] squared = Arrays.stream(current).map(value -> value * value).toArray();
    for (double[] shape : List.of(level, tilt, current, squared)) {
      Arrays.setAll(shape, i -> excluded.contains(first + i) ? 0 : shape[i]);
      double before = Series.dot(shape, shape);
      for (double[] earlier : shapes) {
        double share = Series.dot(shape, earlier);
        Arrays.setAll(shape, i -> shape[i] - share * earlier[i]);
      }
      double left = Series.dot(shape, shape);
      if (left > 1e-12 * before) {
        shapes.add(Arrays.stream(shape).map(value -> value / Math.sqrt(left)).toArray());
      }
    }
    return shapes;
  }

  private static void remove(float[] bin, int start, double[] shape) {
    double share = 0;
    for (int i = 0; i < shape.length; i++) {
      share += bin[start + 2 * i] * shape[i];
    }
    for (int i = 0; i < shape.length; i++) {
      bin[start + 2 * i] -= (float) (share * shape[i]);
    }
  }

  private static double[] powers(float[] bin) {
    double[] powers = new double[bin.length / 2];
    Arrays.setAll(powers, i -> bin[2 * i] * bin[2 * i] + bin[2 * i + 1] * bin[2 * i + 1]);
    return powers;
  }

  private static double[] mean(
      Collection<NoiseSpectrum> all, Function<NoiseSpectrum, double[]> part) {
    return IntStream.range(0, BINS)
        .mapToDouble(k -> all.stream().mapToDouble(one -> part.apply(one)[k]).sum() / all.size())
        .toArray();
  }
}
