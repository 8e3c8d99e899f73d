package mbfb.ioc.analysis;

import static mbfb.ioc.analysis.NoiseModel.FS;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** Finds fs in the noise of a closed loop, by fitting a {@link NoiseModel}. It is immutable. */
public final class NoiseFit {
  /** An fs has no doubt if its error bound is within this share of it. */
  private static final double TOLERANCE = 0.05;

  /** With a bound above this share of fs, the noise does not show fs. */
  private static final double USELESS = 0.1;

  private static final String NOT_SHOWN = "the noise does not show fs";

  /** The bound has this many standard deviations, and a part for what the model leaves out. */
  private static final double DEVIATIONS = 3;

  private static final double MODEL_ERROR = 0.005;

  /**
   * The model leaves out that an impedance couples bunches of unequal fs, so their spread counts.
   */
  private static final double ERROR_PER_SPREAD = 0.03;

  /** With more than this many times the squares that chance gives, the model does not apply. */
  private static final double WORST_MISFIT = 4;

  /** The fit starts at frequencies this factor apart. */
  private static final double START_STEP = 1.2;

  private static final int FIRST_STEPS = 6;
  private static final int FINALISTS = 4;
  private static final int STEPS = 60;

  /** The beam must explain this much of the sum of squares, which noise alone never does. */
  private static final double SHOWS = 50;

  /** Another fs is ruled out if its sum of squares is larger by this. */
  private static final double RULED_OUT = 16;

  private static final int FEWEST_BINS = 3 * NoiseModel.PARAMETERS;

  private final Estimate fs;
  private final double errorBound;
  private final double[] amplitudes;

  private NoiseFit(Estimate fs, double errorBound, double[] amplitudes) {
    this.fs = fs;
    this.errorBound = errorBound;
    this.amplitudes = amplitudes;
  }

  /** Fits a spectrum that was recorded with the loop closed through this filter. */
  public static NoiseFit of(
      NoiseSpectrum spectrum, LoopFilter filter, AnalysisSettings settings, RamScale scale) {
    NoiseModel model = new NoiseModel(spectrum, filter, settings, scale);
    if (model.bins() < FEWEST_BINS) {
      return unknown("there is no noise between the lines");
    }
    List<LeastSquares> minima = minima(model, settings);
    if (minima.isEmpty()) {
      return unknown(NOT_SHOWN);
    }
    LeastSquares best = minima.get(0);
    double[] parameters = best.parameters();
    // A model that fits worse than chance explains is trusted that much less.
    double misfit = Math.max(1, best.squares() * NoiseSpectrum.CORRELATED_BINS / model.bins());
    double withoutBeam = new LeastSquares(model::residualsWithoutBeam, parameters, STEPS).squares();
    double hertz = Math.exp(parameters[FS]);
    double spread = Math.abs(parameters[NoiseModel.SPREAD]);
    double share =
        DEVIATIONS * best.deviation(FS) * Math.sqrt(misfit)
            + MODEL_ERROR
            + ERROR_PER_SPREAD * spread;
    for (LeastSquares other : minima) {
      if (other.squares() - best.squares() < RULED_OUT * misfit) {
        share = Math.max(share, Math.abs(other.parameters()[FS] - parameters[FS]));
      }
    }
    if (withoutBeam - best.squares() < SHOWS * misfit || !(share < USELESS)) {
      return unknown(NOT_SHOWN);
    }
    if (misfit > WORST_MISFIT) {
      return unknown("the noise is not that of a linear loop");
    }
    if (hertz < settings.fsMin() || hertz > settings.fsMax()) {
      return unknown(String.format(Locale.ROOT, "fs seems to be %.0f Hz, out of band", hertz));
    }
    double reach = 2 * (model.addedWidth(parameters) + spectrum.binHz()) + spread * hertz / 2;
    if (model.visible(hertz - reach, hertz + reach) < 0.5) {
      return unknown("a line hides the noise at fs");
    }
    String doubt =
        share <= TOLERANCE
            ? ""
            : String.format(Locale.ROOT, "may be off by %.0f Hz", share * hertz);
    return new NoiseFit(
        new Estimate(hertz, doubt),
        share * hertz,
        spectrum.atPickup(model.power(parameters), scale));
  }

  /** Returns the bunches' mean synchrotron frequency in Hz, as it would be with the loop open. */
  public Estimate fs() {
    return fs;
  }

  /** Returns how far fs may be off, in Hz. It is NaN if fs is not known. */
  public double errorBound() {
    return errorBound;
  }

  /** Returns the fitted incoherent spectrum, which is empty if fs is not known. */
  public double[] amplitudes() {
    return amplitudes.clone();
  }

  /** Returns the fits in which the feedback damps, the best first. */
  private static List<LeastSquares> minima(NoiseModel model, AnalysisSettings settings) {
    List<LeastSquares> begun = new ArrayList<>();
    double highest = NoiseModel.highestHz(settings);
    for (double fs = NoiseModel.LOWEST_HZ * START_STEP; fs < highest; fs *= START_STEP) {
      begun.add(new LeastSquares(model::residuals, model.start(fs), FIRST_STEPS));
    }
    Comparator<LeastSquares> bestFirst = Comparator.comparingDouble(LeastSquares::squares);
    return begun.stream()
        .filter(fit -> model.addedWidth(fit.parameters()) > 0)
        .sorted(bestFirst)
        .limit(FINALISTS)
        .map(fit -> new LeastSquares(model::residuals, fit.parameters(), STEPS))
        .filter(fit -> model.addedWidth(fit.parameters()) > 0)
        .sorted(bestFirst)
        .toList();
  }

  private static NoiseFit unknown(String reason) {
    return new NoiseFit(Estimate.unknown(reason), Double.NaN, new double[0]);
  }
}
