package mbfb.ioc.feedback;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import mbfb.driver.crate.Capture;
import mbfb.ioc.analysis.Baseline;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.analysis.LoopFilter;

/**
 * One recorded transient, with the fits of all modes that moved.
 *
 * @param modes empty if nothing rose above the baseline
 * @param driven the mode that was driven, if one was
 * @param drivenTurn the turn of the capture in the middle of the first segment, such as a drive
 * @param openTurns how long the loop was open, which may be more than the capture shows
 * @param limited whether the loop was closed early because the beam reached its limit
 */
record Transient(
    Capture capture,
    Optional<GrowDampFit> modes,
    OptionalInt driven,
    int drivenTurn,
    long openTurns,
    boolean limited) {
  /** The search for the line reaches this far past the peak, which its window would else hide. */
  private static final int PAST_PEAK_TURNS = 768;

  /** A mode faster than this, in 1/s, may get no safe transient long enough for a precise fit. */
  private static final double FAST = 700;

  /** The filter is the one that was loaded during the capture. */
  static Transient analyse(
      Capture capture, TransientPlan plan, Baseline baseline, LoopFilter filter) {
    GrowDampFit.Timing timing = plan.timing();
    OptionalInt driven = plan.driven();
    // A driven mode is largest where the open loop begins, and a growing one where it ends.
    int until =
        driven.isPresent()
            ? Math.max(0, timing.openFrom()) + 2 * PAST_PEAK_TURNS
            : (timing.openUntil() + timing.closedFrom()) / 2 + PAST_PEAK_TURNS;
    OptionalDouble fs =
        plan.knownFs().isPresent()
            ? plan.knownFs()
            : baseline.findLine(capture.samples(), timing.openFrom(), until, driven);
    Optional<GrowDampFit> modes =
        fs.stream()
            .mapToObj(
                hertz ->
                    new GrowDampFit(
                        capture.samples(),
                        hertz,
                        baseline,
                        timing,
                        Math.min(2 * plan.limit(), Byte.MAX_VALUE / filter.ramGain(hertz)),
                        filter.linearRange(hertz)))
            .findFirst();
    return new Transient(
        capture, modes, driven, plan.drivenTurn(), plan.openTurns(), plan.limited());
  }

  @Override
  public String toString() {
    return modes.map(GrowDampFit::toString).orElse("no line");
  }

  /** Returns the modes that rose above the baseline, the strongest first. */
  List<Integer> risenModes() {
    return modes.map(GrowDampFit::risenModes).orElse(List.of());
  }

  /**
   * Returns the rates of the driven mode, or else of the strongest mode that clearly grew. It is
   * empty if that mode cannot be fitted with the loop open.
   */
  Optional<ModeRates> rates() {
    if (modes.isEmpty()) {
      return Optional.empty();
    }
    GrowDampFit fits = modes.get();
    for (int mode : driven.isPresent() ? List.of(driven.getAsInt()) : fits.risenModes()) {
      Optional<ExponentialFit> open =
          fits.open(mode).filter(fit -> driven.isPresent() || grows(fit));
      if (open.isPresent()) {
        return Optional.of(
            new ModeRates(capture.time(), fits, mode, open.get(), fits.closed(mode), openTurns));
      }
    }
    return Optional.empty();
  }

  /** Makes the driven mode's envelope and rates follow each bunch at its own frequency. */
  void untwist() {
    modes.ifPresent(fits -> driven.ifPresent(mode -> fits.untwist(mode, drivenTurn)));
  }

  private static boolean grows(ExponentialFit fit) {
    return fit.rate() > 0 && (fit.hasSign() || fit.rate() > Math.max(FAST, fit.uncertainty()));
  }
}
