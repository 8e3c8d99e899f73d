package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.List;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.GrowDampFit.Timing;
import org.jspecify.annotations.Nullable;

/**
 * Finds the stretches of a recorded transient in which the motion was free and linear, and fits any
 * mode there. It does not judge whether a mode's motion is its own.
 */
final class TransientFitter {
  /** The FIR spans this many turns. The closed loop damps at a steady rate only after that time. */
  private static final int SETTLE_TURNS = Field.TAPS.size() * LoopFilter.DOWNSAMPLING;

  /** A stretch is fitted only if the mode exceeds its baseline there by this factor. */
  private static final double FIT_OVER_BASELINE = 3.5;

  /**
   * The amplitude limits are scaled by this factor. A mode's amplitude averages over the empty
   * buckets too, so the bunches move more than it says.
   */
  private static final double FILL_ALLOWANCE = 0.75;

  /**
   * A mode counts towards the bunches' total motion if it reaches this fraction of the strongest.
   * The sidebands from a usual gap in the fill stay below that.
   */
  static final double STRONG = 0.3;

  /**
   * Many modes with unrelated phases move a bunch by about this many times their root sum square.
   */
  private static final double CREST_FACTOR = 1.5;

  /** Some groups of turns in the capture, from one up to another. */
  record Stretch(int from, int until) {}

  private final Envelopes envelopes;
  private final Envelopes rest;
  private final double fs;
  private final double groupHz;
  private final Timing timing;
  private final double openRange;
  private final double closedRange;
  private final double[] levels;
  private final double[] peaks = new double[Machine.BUNCHES];
  private final double[] lateTurns = new double[Machine.BUNCHES];

  /** How far the strong modes together move the bunches, at each point of the envelopes. */
  private final double[] swing;

  /**
   * Takes the envelopes of a capture at a frequency near fs.
   *
   * @param openRange the largest bunch amplitude, in counts, at which the growth is fitted
   * @param closedRange the largest at which the damping is fitted; above it, the kicks saturate
   */
  TransientFitter(
      short[] samples,
      double fs,
      Baseline baseline,
      Timing timing,
      double openRange,
      double closedRange) {
    this.fs = fs;
    this.timing = timing;
    this.openRange = openRange;
    this.closedRange = closedRange;
    groupHz = baseline.revolutionHz() / Envelopes.GROUP;
    envelopes = baseline.envelopes(samples, fs);
    rest = baseline.envelopes(fs);
    levels = rest.levels();

    // The peak may lie in a window that reaches past either switch.
    int half = envelopes.windowTurns() / 2;
    int peakLast = envelopes.lastBefore(timing.closedFrom() + half);
    int peakFirst = Math.max(0, Math.min(peakLast, envelopes.firstFrom(timing.openFrom() - half)));
    for (int mode = 0; mode < Machine.BUNCHES; mode++) {
      for (int point = peakFirst; point <= peakLast; point++) {
        if (envelopes.amplitude(mode, point) > peaks[mode]) {
          peaks[mode] = envelopes.amplitude(mode, point);
          lateTurns[mode] = Math.max(0, envelopes.turn(point) - half - timing.openUntil());
        }
      }
    }
    swing = new double[envelopes.size()];
    double strong = STRONG * peaks[Series.indexOfMax(peaks)];
    Arrays.setAll(swing, point -> swing(point, strong));
  }

  Envelopes envelopes() {
    return envelopes;
  }

  double[] levels() {
    return levels;
  }

  double[] peaks() {
    return peaks;
  }

  double lateTurns(int mode) {
    return lateTurns[mode];
  }

  /** A loop that closed late shows it by a late peak, and the mode's growth until then counts. */
  Stretch openStretch(int mode) {
    int until = (int) Math.min(timing.closedFrom(), timing.openUntil() + lateTurns[mode]);
    return linearPart(timing.openFrom(), until, openRange);
  }

  Stretch closedStretch() {
    return linearPart(timing.closedFrom() + SETTLE_TURNS, envelopes.turns(), closedRange);
  }

  /** Returns null unless the mode is well above its baseline in the stretch, and can be fitted. */
  @Nullable ExponentialFit fit(int mode, Stretch stretch) {
    if (envelopes.size() == 0) {
      return null;
    }
    int peak = envelopes.nearest(stretch.from() * Envelopes.GROUP);
    for (int point = peak; point <= envelopes.nearest(stretch.until() * Envelopes.GROUP); point++) {
      peak = envelopes.amplitude(mode, point) > envelopes.amplitude(mode, peak) ? point : peak;
    }
    if (envelopes.amplitude(mode, peak) <= FIT_OVER_BASELINE * levels[mode]) {
      return null;
    }
    int anchor = (int) envelopes.turn(peak) / Envelopes.GROUP;
    return fitter(mode, envelopes.signal(mode), List.of())
        .fit(stretch.from(), stretch.until(), anchor);
  }

  /** Returns a fitter for a signal of a mode. See {@link ModeFitter} for the intruders. */
  ModeFitter fitter(int mode, ComplexSeries signal, List<ComplexSeries> intruders) {
    ModeBackground background = new ModeBackground(rest.signal(mode), levels[mode], rest.carrier());
    return new ModeFitter(signal, intruders, background, fs, groupHz);
  }

  private double swing(int point, double strong) {
    double sum = 0;
    double squares = 0;
    for (int mode = 0; mode < Machine.BUNCHES; mode++) {
      double amplitude = peaks[mode] >= strong ? envelopes.amplitude(mode, point) : 0;
      sum += amplitude;
      squares += amplitude * amplitude;
    }
    return Math.min(sum, CREST_FACTOR * Math.sqrt(squares));
  }

  /**
   * Returns the longest part of some turns, in the window, in which the swing stays within a range.
   */
  private Stretch linearPart(int fromTurn, int untilTurn, double range) {
    int start = (Math.max(0, fromTurn) + Envelopes.GROUP - 1) / Envelopes.GROUP;
    int end = Math.min(untilTurn, envelopes.turns()) / Envelopes.GROUP;
    Stretch longest = new Stretch(0, 0);
    for (int group = start; swing.length > 0 && group < end; group++) {
      double seconds = (group - timing.closeTurn() / Envelopes.GROUP) / groupHz;
      if (swing[envelopes.nearest(group * Envelopes.GROUP)] > FILL_ALLOWANCE * range
          || !timing.window().contains(seconds)) {
        start = group + 1;
      } else if (group - start >= longest.until() - longest.from()) {
        longest = new Stretch(start, group + 1);
      }
    }
    return longest;
  }
}
