package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.numbers.complex.Complex;

/**
 * What a closed loop makes of the incoherent noise, compared with one measured spectrum.
 *
 * <p>A bunch is an oscillator with {@code D = (fs^2 - f^2) / (2 fs) + j width f / fs}. With the
 * chain's response C, the ADC sees its own noise times {@code (|D|^2 + w^2) / |D - k C|^2}. The
 * first term is the notch that the feedback cuts at fs, and the second is the peak of the beam's
 * own noise. The complex coupling k stands for everything outside the boards, and is fitted like w.
 */
final class NoiseModel {
  // These are the indices of the parameters. The first is the logarithm of fs.
  static final int FS = 0;
  private static final int COUPLING_RE = 1;
  private static final int COUPLING_IM = 2;
  private static final int BEAM_NOISE = 3;
  static final int SPREAD = 4;
  private static final int FILLED = 5;
  private static final int LEVEL = 6;

  /** The share of the beam's noise that acts on the bunches' phase, and not on their energy. */
  private static final int PHASE_NOISE = 7;

  // Unequal currents scatter the coupling's size, and spill scatters its size and its phase.
  private static final int SIZE_SCATTER = 8;
  private static final int PHASE_SCATTER = 9;

  /** From here on come the terms of a smooth background, such as the RAM's rounding. */
  private static final int BACKGROUND = 10;

  static final int PARAMETERS = BACKGROUND + 3;

  /** The coupling and the beam's noise are in units of this. */
  private static final double UNIT_HZ = 300;

  /** The half width that radiation damping gives. An error in it only changes w and k a little. */
  private static final double WIDTH_HZ = 35;

  /** The bunches are lumped into this many kinds, whose fs lie evenly across the spread. */
  private static final int KINDS = 16;

  /**
   * From one kind to the next, the coupling's scatter turns by this many sixteenths of a circle.
   */
  private static final int SCATTER_STEP = 7;

  /** Mains lines fill the bins below this frequency. */
  static final double LOWEST_HZ = 800;

  /** The fit takes in this many bins above the highest fs that it tries. */
  private static final int BINS_BEYOND = 24;

  // Each parameter's usual value and deviation keep the fit sensible where the data say nothing.
  private static final double[] USUAL = {8, 0, 0, 1, 0.1, 0.8, 1, 0.35, 0.2, 0.1, 0, 0, 0};
  private static final double[] DEVIATIONS = {5, 5, 5, 5, 0.3, 0.15, 1, 0.15, 0.25, 0.2, 1, 1, 1};

  /** A raw RAM has hardly any background, so its terms' deviations are smaller by this factor. */
  private static final double RAW_BACKGROUND = 0.03;

  private final double binHz;
  private final double deviation;
  private final double[] measured;
  private final int[] used;
  private final double[] chainRe;
  private final double[] chainIm;

  /** The power that white noise at the pickup gives in each bin. */
  private final double[] white;

  private final double background;

  NoiseModel(NoiseSpectrum spectrum, LoopFilter filter, AnalysisSettings settings, RamScale scale) {
    binHz = spectrum.binHz();
    deviation = spectrum.deviation() * Math.sqrt(NoiseSpectrum.CORRELATED_BINS);
    measured = spectrum.incoherent();
    int end = (int) Math.min(measured.length, highestHz(settings) / binHz + BINS_BEYOND);
    used =
        IntStream.range((int) Math.ceil(LOWEST_HZ / binHz), end - 1)
            .filter(k -> measured[k] > 0)
            .toArray();
    Complex[] chain = new Complex[end];
    Arrays.setAll(chain, k -> filter.chain(k * binHz));
    double largest = Arrays.stream(chain).mapToDouble(Complex::abs).max().orElseThrow();
    chainRe = Arrays.stream(chain).mapToDouble(gain -> gain.getReal() / largest).toArray();
    chainIm = Arrays.stream(chain).mapToDouble(gain -> gain.getImaginary() / largest).toArray();
    white = new double[end];
    // Averaging turns leaves white noise white, but weakens the noise that the IIR has coloured.
    Arrays.setAll(
        white,
        k ->
            scale.afterIir()
                ? Math.pow(
                    scale.at(k * binHz) * BunchSpectra.droop(k * binHz, settings.revolutionHz()), 2)
                : 1);
    double level =
        Arrays.stream(used)
            .mapToDouble(k -> measured[k] / white[k])
            .sorted()
            .skip(used.length / 2)
            .findFirst()
            .orElse(0);
    Arrays.setAll(white, k -> white[k] * level);
    background =
        Arrays.stream(white).average().orElseThrow() * (scale.afterIir() ? 1 : RAW_BACKGROUND);
  }

  /**
   * Returns where the search for fs ends. It is wide even if the band is narrow, since an fs
   * outside the band could otherwise pass for one inside.
   */
  static double highestHz(AnalysisSettings settings) {
    return 1.2 * Math.max(settings.fsMax(), AnalysisSettings.DEFAULT_FS_MAX);
  }

  /** Returns the number of bins that can be fitted. */
  int bins() {
    return used.length;
  }

  /** Returns the share of the bins between two frequencies that no line hides. */
  double visible(double lowestHz, double highestHz) {
    return IntStream.rangeClosed((int) (lowestHz / binHz), (int) Math.ceil(highestHz / binHz))
        .map(k -> Arrays.binarySearch(used, k) >= 0 ? 1 : 0)
        .average()
        .orElseThrow();
  }

  /** Returns the parameters of a loop that damps a beam of this fs well. */
  double[] start(double fs) {
    double[] start = USUAL.clone();
    int k = Math.min(chainRe.length - 1, (int) Math.round(fs / binHz));
    double size = Math.max(0.1, chainRe[k] * chainRe[k] + chainIm[k] * chainIm[k]);
    start[FS] = Math.log(fs);
    start[COUPLING_RE] = -chainIm[k] / size;
    start[COUPLING_IM] = -chainRe[k] / size;
    return start;
  }

  /** Returns the half width, in Hz, that the feedback adds at fs. It is positive if that damps. */
  double addedWidth(double[] p) {
    int k = (int) Math.min(chainRe.length - 1, Math.round(Math.exp(p[FS]) / binHz));
    return -UNIT_HZ * (p[COUPLING_RE] * chainIm[k] + p[COUPLING_IM] * chainRe[k]);
  }

  /** Returns the misfit of each bin and of each parameter with a usual value, in deviations. */
  double[] residuals(double[] p) {
    return residuals(p, p[FILLED]);
  }

  /** Works like {@link #residuals(double[])}, for a ring with no beam. */
  double[] residualsWithoutBeam(double[] p) {
    return residuals(p, 0);
  }

  /** Returns the power in each bin, which is NaN outside the fitted range. */
  double[] power(double[] p) {
    double[] power = Arrays.copyOf(power(p, p[FILLED]), measured.length);
    Arrays.fill(power, 0, used[0], Double.NaN);
    Arrays.fill(power, used[used.length - 1] + 1, power.length, Double.NaN);
    return power;
  }

  private double[] residuals(double[] p, double filled) {
    double[] power = power(p, filled);
    double[] residuals = new double[used.length + PARAMETERS];
    for (int i = 0; i < used.length; i++) {
      residuals[i] = (power[used[i]] / measured[used[i]] - 1) / deviation;
    }
    for (int i = 0; i < PARAMETERS; i++) {
      residuals[used.length + i] = (p[i] - USUAL[i]) / DEVIATIONS[i];
    }
    return residuals;
  }

  private double[] power(double[] p, double filled) {
    double[] loop = new double[white.length];
    double beam = Math.pow(UNIT_HZ * p[BEAM_NOISE], 2);
    double phaseNoise = p[PHASE_NOISE];
    for (int kind = 0; filled != 0 && kind < KINDS; kind++) {
      double detuning = 1 + p[SPREAD] * ((kind + 0.5) / KINDS - 0.5);
      double fs = Math.exp(p[FS]) * detuning;
      double perFs = 1 / fs;
      double angle = 2 * Math.PI * (SCATTER_STEP * kind + 0.5) / KINDS;
      // A kick moves a bunch further in phase if its fs is lower.
      double size = UNIT_HZ / detuning * (1 + p[SIZE_SCATTER] * Math.cos(angle));
      double turn = UNIT_HZ / detuning * p[PHASE_SCATTER] * Math.sin(angle);
      double couplingRe = size * p[COUPLING_RE] - turn * p[COUPLING_IM];
      double couplingIm = size * p[COUPLING_IM] + turn * p[COUPLING_RE];
      for (int k = 0; k < loop.length; k++) {
        double ratio = k * binHz * perFs;
        double re = fs * (1 - ratio * ratio) / 2;
        double im = WIDTH_HZ * ratio;
        double driven = beam * (1 + phaseNoise * (ratio * ratio - 1));
        double closedRe = re - (couplingRe * chainRe[k] - couplingIm * chainIm[k]);
        double closedIm = im - (couplingRe * chainIm[k] + couplingIm * chainRe[k]);
        loop[k] += (re * re + im * im + driven) / (closedRe * closedRe + closedIm * closedIm);
      }
    }
    double[] power = new double[loop.length];
    for (int k = 1; k < power.length - 1; k++) {
      // These weights are the Hann window's spread of power over neighbouring bins.
      double windowed = (loop[k - 1] + 4 * loop[k] + loop[k + 1]) / (6 * KINDS);
      double x = 2.0 * k / power.length - 1;
      power[k] =
          white[k] * p[LEVEL] * (1 + filled * (windowed - 1))
              + background * (p[BACKGROUND] + x * (p[BACKGROUND + 1] + x * p[BACKGROUND + 2]));
    }
    return power;
  }
}
