package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.DrivenMode.Fits;

/**
 * The rates of all modes of a sweep.
 *
 * <p>Most modes share one rate, that of radiation damping. A mode that differs from it has an
 * impedance, and through the gap in the fill it also shifts what its neighbours show. So the modes
 * are taken in the order of how much they differ. Each is either a <em>source</em> with a rate of
 * its own, or its uncertainty is widened by as much as the sources before it could account for.
 */
public final class SweepRates {
  /** A train of 300 bunches or more leaks at most this, over the distance, into a neighbour. */
  private static final double GAP_LEAKAGE = 0.55;

  /** A pattern that twists by less than this many mode numbers stays what it was. */
  private static final double NO_TWIST = 0.3;

  /** Among 480 modes, noise alone takes a few past their error bound, but none this far past it. */
  private static final double CLEAR = 1.5;

  /**
   * A growth that twists errs on the fast side until it has settled, by this share of its bound.
   */
  private static final double UNSETTLED = 0.5;

  /** A mode whose rate differs from the usual one, and by how much in 1/s. */
  private record Source(int mode, double excess) {}

  private final Map<Integer, DrivenMode> driven = new HashMap<>();
  private final Map<Integer, Fits> chosen = new HashMap<>();
  private final List<Source> sources = new ArrayList<>();
  private final double usual;

  /**
   * Chooses the rates of the modes from {@code first} on to {@code last}. That of an unstable mode
   * is taken from its free growth, which has had time to settle.
   */
  public SweepRates(List<DrivenMode> measured, UnstableModes unstable, int first, int last) {
    measured.forEach(mode -> driven.put(mode.mode(), mode));
    double[] rates =
        measured.stream()
            .flatMap(mode -> mode.untwisted().open().stream())
            .mapToDouble(ExponentialFit::rate)
            .toArray();
    usual = rates.length == 0 ? 0 : Series.median(rates);

    unstable
        .fits()
        .forEach(
            (peak, fits) -> {
              int mode = drivenBy(peak, excess(fits.open()));
              sources.add(new Source(mode, excess(fits.open())));
              DrivenMode own = driven.get(mode);
              if (own != null) {
                double bound = fits.open().map(ExponentialFit::errorBound).orElse(0.0);
                chosen.put(mode, fits.withErrorOf(own.twist() < NO_TWIST ? 0 : UNSETTLED * bound));
              }
            });
    measured.stream()
        .filter(mode -> !chosen.containsKey(mode.mode()))
        .sorted(Comparator.comparingDouble(mode -> -significance(mode)))
        .forEachOrdered(mode -> chosen.put(mode.mode(), choose(mode)));
    chosen
        .keySet()
        .removeIf(
            mode ->
                Math.floorMod(mode - first, Machine.BUNCHES)
                    > Math.floorMod(last - first, Machine.BUNCHES));
  }

  /** Returns a mode's fit with the loop open, if it was swept and could be fitted. */
  public Optional<ExponentialFit> openFit(int mode) {
    return Optional.ofNullable(chosen.get(mode)).flatMap(Fits::open);
  }

  /** Returns the modes that grow faster than most by an impedance of their own, fastest first. */
  public List<Integer> strongest() {
    return sources.stream()
        .filter(
            source ->
                openFit(source.mode())
                    .filter(fit -> source.excess() > CLEAR * fit.errorBound())
                    .isPresent())
        .sorted(Comparator.comparingDouble(source -> -source.excess()))
        .map(Source::mode)
        .toList();
  }

  /** Returns a figure of each of the 480 modes' open-loop fits, and NaN where there is none. */
  public double[] open(ToDoubleFunction<ExponentialFit> figure) {
    return byMode(fits -> fits.open().map(figure::applyAsDouble).orElse(Double.NaN));
  }

  /** Works like {@link #open} for the closed loop. */
  public double[] closed(ToDoubleFunction<ExponentialFit> figure) {
    return byMode(fits -> fits.closed().map(figure::applyAsDouble).orElse(Double.NaN));
  }

  /** Returns how far closing the loop moves each mode's frequency, in Hz. */
  public double[] shifts() {
    double[] shifts = closed(ExponentialFit::hertz);
    double[] open = open(ExponentialFit::hertz);
    Arrays.setAll(shifts, mode -> shifts[mode] - open[mode]);
    return shifts;
  }

  /** Returns the error bounds of the shifts. A pole is as uncertain in one part as in the other. */
  public double[] shiftBounds() {
    double[] bounds = closed(ExponentialFit::errorBound);
    double[] open = open(ExponentialFit::errorBound);
    Arrays.setAll(bounds, mode -> Math.hypot(bounds[mode], open[mode]) / (2 * Math.PI));
    return bounds;
  }

  private double[] byMode(ToDoubleFunction<Fits> figure) {
    double[] figures = new double[Machine.BUNCHES];
    Arrays.fill(figures, Double.NaN);
    chosen.forEach((mode, fits) -> figures[mode] = figure.applyAsDouble(fits));
    return figures;
  }

  /**
   * Returns the mode that an impedance acts on. The motion that it causes twists, and may be
   * largest in the next mode. But only the impedance's own mode gains from the moment that it is
   * driven.
   */
  private int drivenBy(int peak, double excess) {
    int best = peak;
    if (initialExcess(peak) < excess / 2) {
      for (int side : new int[] {-1, 1}) {
        int near = Math.floorMod(peak + side, Machine.BUNCHES);
        best = initialExcess(near) > Math.max(excess / 2, initialExcess(best)) ? near : best;
      }
    }
    return best;
  }

  private double initialExcess(int mode) {
    DrivenMode measured = driven.get(mode);
    return measured == null ? Double.NaN : measured.initialRate() - usual;
  }

  private double excess(Optional<ExponentialFit> fit) {
    return fit.map(found -> found.rate() - usual).orElse(0.0);
  }

  /** Returns by how much a mode surely differs from the usual rate. */
  private double significance(DrivenMode mode) {
    Optional<ExponentialFit> fit = mode.untwisted().open();
    return Math.abs(excess(fit)) - fit.map(ExponentialFit::errorBound).orElse(0.0);
  }

  private Fits choose(DrivenMode mode) {
    Fits untwisted = mode.untwisted();
    if (untwisted.open().isEmpty()) {
      return untwisted;
    }
    ExponentialFit open = untwisted.open().get();
    double excess = Math.abs(excess(untwisted.open()));
    double leakage = sources.stream().mapToDouble(source -> leakage(source, mode, open)).sum();
    if (significance(mode) <= leakage) {
      return untwisted.withErrorOf(Math.min(leakage, excess + open.errorBound()));
    }
    // Neither fit is exact for an impedance that is too weak to lock the bunches together.
    Fits coherent = mode.coherent();
    Fits fits =
        coherent.open().filter(fit -> fit.rate() > usual).isPresent() ? coherent : untwisted;
    double difference = Math.abs(excess(coherent.open()) - excess(untwisted.open()));
    sources.add(new Source(mode.mode(), excess(fits.open())));
    return fits.withErrorOf(
        Math.hypot(leakage, mode.twist() < NO_TWIST ? difference : Math.max(difference, excess)));
  }

  /** Returns by how much, in 1/s, a source could shift the rate that another mode shows. */
  private static double leakage(Source source, DrivenMode mode, ExponentialFit fit) {
    double distance = DrivenMode.distance(source.mode(), mode.mode());
    if (mode.twist() >= NO_TWIST && distance <= mode.twist() + 1) {
      return Double.POSITIVE_INFINITY; // The pattern may twist right through the source.
    }
    double gain = Math.exp(Math.max(0, source.excess()) * (fit.until() - fit.from()) / 2);
    // An impedance must be stronger than its rate says to overcome a spread of frequencies.
    double strength = Math.abs(source.excess()) + 2 * mode.twist() / (fit.until() - fit.from());
    return strength * gain * Math.pow(GAP_LEAKAGE / (distance - mode.twist()), 2);
  }
}
