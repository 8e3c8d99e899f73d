package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.TransientFitter.Stretch;

/**
 * The fits of one of the modes that were driven together and then left to ring.
 *
 * <p>Where the bunches' frequencies differ, a driven pattern twists away although every bunch
 * swings on, and the mode's own amplitude seems to die far too fast. So a mode is fitted twice. The
 * <em>untwisted</em> fit follows each bunch at its own frequency, and is right for a mode that no
 * narrow impedance acts on. The <em>coherent</em> fit is that of a grow/damp, and is right for a
 * mode whose impedance locks the bunches together. {@link SweepRates} chooses between them.
 *
 * @param initialRate the untwisted rate at the start of the open loop, in 1/s, or NaN
 * @param twist by how many mode numbers the pattern twists while the loop is open, upwards if
 *     positive
 */
public record DrivenMode(
    int mode, Fits untwisted, Fits coherent, double initialRate, double twist) {
  /** Within this many modes, what an unstable mode leaks through the gap is fitted along. */
  private static final int NEAR = 10;

  /** Unequal bunch currents carry about this share of an unstable mode's peak into every other. */
  private static final double CURRENT_LEAKAGE = 0.002;

  /** A stretch that begins with less than this many times the baseline shows no driven motion. */
  private static final double START_OVER_BASELINE = 5;

  /** A mode's fits with the loop open and closed. */
  public record Fits(Optional<ExponentialFit> open, Optional<ExponentialFit> closed) {
    /** Widens both error bounds by a systematic error, in 1/s. */
    Fits withErrorOf(double error) {
      return new Fits(
          open.map(fit -> fit.withErrorOf(error)), closed.map(fit -> fit.withErrorOf(error)));
    }
  }

  /**
   * Fits the driven modes of a transient.
   *
   * @param drivenTurn the turn of the capture in the middle of the drive
   * @param unstableModes the modes that are known to grow by themselves
   */
  public static List<DrivenMode> fit(
      GrowDampFit transientFit, List<Integer> driven, int drivenTurn, UnstableModes unstableModes) {
    Set<Integer> unstable = unstableModes.fits().keySet();
    TransientFitter fitter = transientFit.fitter();
    Envelopes envelopes = fitter.envelopes();
    Stretch open = fitter.openStretch(driven.get(0));
    Stretch closed = fitter.closedStretch();
    Stretch early =
        new Stretch(
            open.from(), Math.min(open.until(), open.from() + 2 * envelopes.groupsPerPeriod()));
    double[] detuning = Detuning.of(envelopes, driven, open);
    List<ComplexSeries> signals = envelopes.untwistedSignals(driven, detuning, drivenTurn);

    List<DrivenMode> modes = new ArrayList<>();
    for (int i = 0; i < driven.size(); i++) {
      int mode = driven.get(i);
      List<ComplexSeries> intruders =
          unstable.stream()
              .filter(other -> other != mode && distance(mode, other) <= NEAR)
              .map(envelopes::signal)
              .toList();
      ModeFitter untwisted = fitter.fitter(mode, signals.get(i), intruders);
      ModeFitter plain = fitter.fitter(mode, signals.get(i), List.of());
      double level = fitter.levels()[mode];
      double stray =
          CURRENT_LEAKAGE
              * unstable.stream()
                  .filter(other -> other != mode)
                  .mapToDouble(other -> fitter.peaks()[other])
                  .sum();
      modes.add(
          new DrivenMode(
              mode,
              new Fits(fit(untwisted, open, level, stray), fit(plain, closed, level, stray)),
              new Fits(
                  Optional.ofNullable(transientFit.growth(mode)),
                  Optional.ofNullable(fitter.fit(mode, closed))),
              fit(plain, early, level, 0).map(ExponentialFit::rate).orElse(Double.NaN),
              twist(detuning, open.until() - (double) drivenTurn / Envelopes.GROUP)));
    }
    return modes;
  }

  /** Returns how many mode numbers lie between two modes, the shorter way round. */
  public static int distance(int one, int other) {
    return (int) Math.abs(Math.IEEEremainder(one - other, Machine.BUNCHES));
  }

  /** Whether two modes may show one motion, whose peak can fall on either of two neighbours. */
  public static boolean mayBeSameMotion(int one, int other) {
    return distance(one, other) <= 1;
  }

  /** Fits a stretch in which some counts of another motion may be hidden. */
  static Optional<ExponentialFit> fit(
      ModeFitter fitter, Stretch stretch, double level, double stray) {
    return Optional.ofNullable(fitter.fit(stretch.from(), stretch.until(), stretch.from()))
        .filter(fit -> fit.start() > START_OVER_BASELINE * level)
        .map(fit -> fit.withDoubt(stray * fit.tilt()));
  }

  /** A phase that changes by one cycle around the ring is one mode number. */
  static double twist(double[] detuning, double groups) {
    double[] slopes = new double[Machine.BUNCHES];
    int apart = Machine.BUNCHES / Detuning.REACH;
    for (int b = 0; b < slopes.length; b++) {
      slopes[b] = (detuning[(b + apart) % slopes.length] - detuning[b]) / apart;
    }
    return Series.median(slopes) * Machine.BUNCHES * groups / (2 * Math.PI);
  }
}
