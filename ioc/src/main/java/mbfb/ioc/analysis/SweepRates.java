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

  /** How long a mode that is measured by itself has had to settle, in the middle of its fit. */
  private static final double SETTLING_SECONDS = 0.006;

  /** A rate that twists errs on the fast side by this share of what has not yet settled. */
  private static final double UNSETTLED = 0.5;

  /** A neighbour that gains this share as much as the mode that gains most is gaining too. */
  private static final double GAINING = 0.4;

  /**
   * A mode whose rate differs from the usual one.
   *
   * @param excess by how much, in 1/s
   * @param clear whether it surely grows faster than usual
   */
  private record Source(int mode, double excess, boolean clear) {}

  private final Map<Integer, DrivenMode> driven = new HashMap<>();
  private final Map<Integer, Fits> chosen = new HashMap<>();
  private final List<Source> sources = new ArrayList<>();
  private final double usual;

  /**
   * Chooses the rates of the modes from {@code first} on to {@code last}.
   *
   * @param settled the fits of modes that were left alone until their motion had settled
   */
  SweepRates(List<DrivenMode> measured, Map<Integer, Fits> settled, int first, int last) {
    measured.forEach(mode -> driven.put(mode.mode(), mode));
    double[] rates =
        measured.stream()
            .flatMap(mode -> mode.untwisted().open().stream())
            .mapToDouble(ExponentialFit::rate)
            .toArray();
    usual = rates.length == 0 ? 0 : Series.median(rates);

    settled.forEach(this::addSettled);
    measured.stream()
        .sorted(Comparator.comparingDouble(mode -> -significance(mode)))
        .forEachOrdered(this::add);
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

  /**
   * Returns the modes that grow faster than most by an impedance, ranked by the least growth that
   * their bounds allow.
   */
  public List<Integer> strongest() {
    return sources.stream()
        .filter(source -> source.clear() && openFit(source.mode()).isPresent())
        .map(Source::mode)
        .sorted(
            Comparator.comparingDouble(
                mode -> openFit(mode).map(fit -> fit.errorBound() - fit.rate()).orElseThrow()))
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
   * Returns the mode that an impedance near some mode acts on. Where patterns twist, the motion is
   * largest a little past that mode, and the modes before it gain as they twist into it. So it is
   * the last that gains from the moment that it is driven.
   */
  private int impedanceNear(int mode) {
    DrivenMode measured = driven.get(mode);
    if (measured == null || Math.abs(measured.twist()) < NO_TWIST) {
      return mode;
    }
    int onwards = (int) Math.signum(measured.twist());
    int top = mode;
    for (int k = -1; k <= 1; k++) {
      int near = Math.floorMod(mode + k, Machine.BUNCHES);
      top = initialExcess(near) > initialExcess(top) ? near : top;
    }
    int next = Math.floorMod(top + onwards, Machine.BUNCHES);
    return initialExcess(next) > GAINING * Math.abs(initialExcess(top)) ? next : top;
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

  private void addSettled(int peak, Fits fits) {
    int mode = impedanceNear(peak);
    double excess = excess(fits.open());
    double bound = fits.open().map(ExponentialFit::errorBound).orElse(0.0);
    DrivenMode own = driven.get(mode);
    Optional<ExponentialFit> inComb = own == null ? Optional.empty() : own.untwisted().open();
    boolean twists = own != null && Math.abs(own.twist()) >= NO_TWIST;
    if (!twists && inComb.filter(fit -> fit.errorBound() < bound).isPresent()) {
      return; // There was nothing to settle, and the comb has measured it better.
    }
    boolean clear =
        excess > CLEAR * bound
            || inComb.filter(fit -> excess(inComb) > CLEAR * fit.errorBound()).isPresent();
    sources.add(new Source(mode, excess, clear));
    if (own != null) {
      double left = Math.abs(excess) * Math.exp(-Math.abs(excess) * SETTLING_SECONDS);
      double twisting = Math.min(1, Math.abs(own.twist()) / NO_TWIST);
      chosen.put(mode, fits.withErrorOf(UNSETTLED * twisting * Math.max(bound, left)));
    }
  }

  private void add(DrivenMode mode) {
    ExponentialFit open = mode.untwisted().open().orElse(null);
    if (open == null || chosen.containsKey(mode.mode())) {
      return;
    }
    double excess = open.rate() - usual;
    if (significance(mode) > leakage(mode, open)) {
      DrivenMode acted = driven.getOrDefault(excess > 0 ? impedanceNear(mode.mode()) : -1, mode);
      addSource(chosen.containsKey(acted.mode()) ? mode : acted, excess, open.errorBound());
    }
    double error = Math.min(leakage(mode, open), Math.abs(excess) + open.errorBound());
    Optional<ExponentialFit> closed =
        mode.untwisted()
            .closed()
            .map(fit -> fit.withErrorOf(Math.max(error, closedLeakage(mode, open, fit))));
    chosen.putIfAbsent(mode.mode(), new Fits(Optional.of(open.withErrorOf(error)), closed));
  }

  /** Neither fit is exact for an impedance that is too weak to lock the bunches together. */
  private void addSource(DrivenMode mode, double excess, double bound) {
    Fits coherent = mode.coherent();
    Fits fits = excess(coherent.open()) > 0 ? coherent : mode.untwisted();
    double error = Math.abs(excess(coherent.open()) - excess(mode.untwisted().open()));
    if (Math.abs(mode.twist()) >= NO_TWIST) {
      // Such a mode first grows far faster than it does later, so it may be as slow as any other.
      error = Math.max(error, Math.max(Math.abs(excess), Math.abs(excess(fits.open()))));
    }
    double leakage = fits.open().map(fit -> leakage(mode, fit)).orElse(0.0);
    chosen.put(
        mode.mode(), fits.withErrorOf(Math.hypot(Math.min(leakage, Math.abs(excess)), error)));
    sources.add(new Source(mode.mode(), excess, excess > CLEAR * bound));
  }

  /** Returns by how much, in 1/s, the sources could shift a mode's rate with the loop open. */
  private double leakage(DrivenMode mode, ExponentialFit open) {
    double seconds = (open.until() - open.from()) / 2;
    return sources.stream().mapToDouble(source -> leakage(source, mode, open, seconds)).sum();
  }

  /**
   * Returns the same with the loop closed. By then a source has had the whole open loop to gain on
   * the mode. At worst it has taken over, and the mode shows the source's own rate.
   */
  private double closedLeakage(DrivenMode mode, ExponentialFit open, ExponentialFit closed) {
    double seconds = closed.from() - open.from();
    return sources.stream()
        .mapToDouble(
            source -> Math.min(Math.abs(source.excess()), leakage(source, mode, open, seconds)))
        .sum();
  }

  /** Returns how far a source could shift a mode's rate, some seconds after the loop opened. */
  private static double leakage(
      Source source, DrivenMode mode, ExponentialFit open, double seconds) {
    double distance = DrivenMode.distance(source.mode(), mode.mode());
    double twist = Math.abs(mode.twist());
    if (twist >= NO_TWIST && distance <= twist + 1) {
      return Double.POSITIVE_INFINITY; // The pattern may twist right through the source.
    }
    double gain = Math.exp(Math.max(0, source.excess()) * seconds);
    // An impedance must be stronger than its rate says to overcome a spread of frequencies.
    double strength = Math.abs(source.excess()) + 2 * twist / (open.until() - open.from());
    return strength * gain * Math.pow(GAP_LEAKAGE / (distance - twist), 2);
  }
}
