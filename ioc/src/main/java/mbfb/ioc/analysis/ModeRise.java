package mbfb.ioc.analysis;

import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import mbfb.driver.Machine;
import org.jspecify.annotations.Nullable;

/** Tells a mode's own rise in a transient from noise, and from the leakage of other modes. */
public final class ModeRise {
  /** A mode has risen if its peak exceeds its baseline by this factor. */
  public static final double PEAK_OVER_BASELINE = 6;

  /**
   * Noise from outside moves a mode several times more once the loop is open, though the mode is
   * stable. Such a mode needs this factor, unless its motion is clearly exponential.
   */
  private static final double DRIVEN_PEAK_OVER_BASELINE = 30;

  /**
   * That motion leaks into all modes through unequal currents, and more into the nearest through
   * the gap. So a mode must also exceed the median peak of all modes, and that of the modes around
   * it.
   */
  private static final double PEAK_OVER_ALL = 4.5;

  private static final double PEAK_OVER_NEAR = 3;

  private static final int NEAR = 20;

  /**
   * An impedance amplifies what leaks into its mode, even with the loop closed. A mode that exceeds
   * those around it by this factor at rest starts high, so a rise by the same factor already
   * counts.
   */
  private static final double STANDS_OUT = 3;

  /** A train of 96 bunches or more leaks at most this, divided by the distance, into a mode. */
  private static final double GAP_LEAKAGE = 1.6;

  /** Unequal bunch currents leak up to this share into every mode. */
  private static final double CURRENT_LEAKAGE = 0.06;

  /** This many neighbours on each side hold nearly all that a gap leaks. */
  private static final int NEIGHBOURS = 12;

  private final double[] peaks;
  private final double[] levels;

  /** Takes each mode's largest amplitude with the loop open, and its amplitude in the baseline. */
  ModeRise(double[] peaks, double[] levels) {
    this.peaks = peaks;
    this.levels = levels;
  }

  /** Returns the modes that are large enough to have risen, the strongest first. */
  List<Integer> candidates() {
    double typical = Series.median(peaks);
    return IntStream.range(0, Machine.BUNCHES)
        .filter(
            mode ->
                peaks[mode]
                    >= levels[mode] * (standsOutAtRest(mode) ? STANDS_OUT : PEAK_OVER_BASELINE))
        .filter(mode -> peaks[mode] >= PEAK_OVER_ALL * typical)
        .filter(mode -> peaks[mode] >= PEAK_OVER_NEAR * medianNear(mode))
        .boxed()
        .sorted(Comparator.comparingDouble(mode -> -peaks[mode]))
        .toList();
  }

  /** Whether noise from outside can account for a mode, given its fit with the loop open. */
  boolean isDrivenByNoise(int mode, @Nullable ExponentialFit growth) {
    return !standsOutAtRest(mode)
        && levels[mode] > 2 * Series.median(levels)
        && peaks[mode] < DRIVEN_PEAK_OVER_BASELINE * levels[mode]
        && (growth == null || !growth.isReliable());
  }

  /**
   * Whether stronger modes can account for this one, by its size and without a rate of its own.
   *
   * @param risen the stronger modes that have a motion of their own
   * @param open their fits with the loop open, by mode
   */
  boolean isLeakage(
      int mode,
      @Nullable ExponentialFit growth,
      List<Integer> risen,
      @Nullable ExponentialFit[] open) {
    double leaked = 0;
    double slowest = Double.POSITIVE_INFINITY;
    double fastest = Double.NEGATIVE_INFINITY;
    for (int strong : risen) {
      double distance = DrivenMode.distance(mode, strong);
      leaked += peaks[strong] * (GAP_LEAKAGE / distance + CURRENT_LEAKAGE);
      ExponentialFit source = open[strong];
      slowest = Math.min(slowest, source == null ? Double.NEGATIVE_INFINITY : source.rate());
      fastest = Math.max(fastest, source == null ? Double.POSITIVE_INFINITY : source.rate());
    }
    if (peaks[mode] > leaked) {
      return false;
    }
    if (growth == null || !growth.isReliable()) {
      return true;
    }
    double margin = 5 * growth.uncertainty() + 0.3 * Math.abs(growth.rate());
    return growth.rate() > slowest - margin && growth.rate() < fastest + margin;
  }

  /**
   * Returns how many times more than a mode's amplitude its bunches move. That is one over the
   * filled share of the ring, which shows in how much of the mode leaks into its neighbours.
   */
  double bunchFactor(int mode) {
    double background = Series.median(peaks);
    double power = 0;
    for (int k = -NEIGHBOURS; k <= NEIGHBOURS; k++) {
      int near = Math.floorMod(mode + k, Machine.BUNCHES);
      double own = Math.min(peaks[near], peaks[mode]);
      power += Math.max(0, own * own - Math.pow(2 * Math.max(levels[near], background), 2));
    }
    return Math.max(1, power / (peaks[mode] * peaks[mode]));
  }

  /**
   * Returns how far a mode's two neighbours differ, as a share of it. Any fill leaks equally into
   * both, so a difference shows that the bunches' frequencies differ.
   */
  double asymmetry(int mode) {
    return Math.abs(
            peaks[(mode + 1) % Machine.BUNCHES] - peaks[Math.floorMod(mode - 1, Machine.BUNCHES)])
        / peaks[mode];
  }

  /**
   * A mode leaks into the nearest two on each side, and so does mode 0, which always stands out.
   */
  private boolean standsOutAtRest(int mode) {
    double around =
        Math.max(
            levels[(mode + 3) % Machine.BUNCHES], levels[Math.floorMod(mode - 3, Machine.BUNCHES)]);
    return Math.min(mode, Machine.BUNCHES - mode) >= 3 && levels[mode] > STANDS_OUT * around;
  }

  private double medianNear(int mode) {
    return Series.median(
        IntStream.rangeClosed(mode - NEAR, mode + NEAR)
            .mapToDouble(near -> peaks[Math.floorMod(near, Machine.BUNCHES)])
            .toArray());
  }
}
