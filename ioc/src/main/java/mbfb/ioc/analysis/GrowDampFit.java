package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import org.jspecify.annotations.Nullable;

/**
 * Fits every mode's growth while the loop was open, and its damping after the loop closed. A mode
 * gets rates only if it rose well above its {@link Baseline} by a motion of its own.
 */
public final class GrowDampFit {
  public static final int MAX_POINTS = RamLayout.MAX_TURNS / Envelopes.TURNS_PER_POINT + 1;

  /** The FIR spans this many turns. The closed loop damps at a steady rate only after that time. */
  private static final int SETTLE_TURNS = Field.TAPS.size() * LoopFilter.DOWNSAMPLING;

  /** A point is fitted only if it exceeds its mode's baseline by this factor. */
  private static final double POINT_OVER_BASELINE = 3.5;

  private static final int MIN_POINTS = 8;

  /**
   * A random walk over the time T that leaves the variance v about a fitted line has tilted that
   * line with the variance 18 v / T^2. That is this many times v over the variance of the times.
   */
  private static final double RANDOM_WALK = 1.5;

  /**
   * Whatever seeded a growing mode also moved the bunches in ways that do not grow. Where their
   * frequencies differ, that remainder beats with the mode. It is taken to have this share of the
   * seed's power.
   */
  private static final double REMAINDER = 0.5;

  /** From this {@link ModeRise#asymmetry} on, the whole remainder counts. */
  private static final double CLEAR_ASYMMETRY = 0.1;

  /** A seed from noise, and from the jolt of opening the loop, is between these many baselines. */
  private static final double SMALLEST_SEED = 3;

  private static final double LARGEST_SEED = 8;

  /**
   * The amplitude limits are scaled by this factor. A mode's amplitude averages over the empty
   * buckets too, so the bunches move more than it says.
   */
  private static final double FILL_ALLOWANCE = 0.75;

  /**
   * A mode counts towards the bunches' total motion if it reaches this fraction of the strongest.
   * The sidebands from a usual gap in the fill stay below that.
   */
  private static final double STRONG = 0.3;

  private final Envelopes envelopes;
  private final double fs;
  private final double revolutionHz;
  private final double openTurn;
  private final double closeTurn;
  private final double[] levels;
  private final double[] peaks = new double[Machine.BUNCHES];
  private final double[] lateTurns = new double[Machine.BUNCHES];
  private final ModeRise rise;
  private final List<Integer> risen = new ArrayList<>();
  private final @Nullable ExponentialFit[] open = new ExponentialFit[Machine.BUNCHES];
  private final @Nullable ExponentialFit[] closed = new ExponentialFit[Machine.BUNCHES];

  /**
   * When the loop was switched, in turns from the start of the capture.
   *
   * @param openFrom the first turn at which the loop was certainly open
   * @param openUntil the last turn at which it was certainly open
   * @param closedFrom the turn from which it was certainly closed until the end
   */
  public record Timing(int openFrom, int openUntil, int closedFrom) {}

  /**
   * Fits the parts of the capture in which the motion was small enough to be linear.
   *
   * @param openRange the largest bunch amplitude, in counts, at which the growth is fitted
   * @param closedRange the largest at which the damping is fitted; above it, the kicks saturate
   */
  public GrowDampFit(
      short[] samples,
      double fs,
      Baseline baseline,
      Timing timing,
      double openRange,
      double closedRange) {
    this.fs = fs;
    revolutionHz = baseline.revolutionHz();
    envelopes = baseline.envelopes(samples, fs);
    levels = baseline.levels(fs);
    openTurn = timing.openFrom();
    closeTurn = (timing.openUntil() + timing.closedFrom()) / 2.0;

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

    rise = new ModeRise(peaks, levels);
    int[] growing =
        linearPart(
            envelopes.firstFrom(timing.openFrom()),
            envelopes.lastBefore(timing.closedFrom()),
            openRange);
    int[] damping =
        linearPart(
            envelopes.firstFrom(timing.closedFrom() + SETTLE_TURNS),
            envelopes.size() - 1,
            closedRange);
    for (int mode : rise.candidates()) {
      // A loop that closed late shows it by a late peak, and the growth until then counts too.
      int last = envelopes.lastBefore(timing.openUntil() + lateTurns[mode]);
      ExponentialFit growth =
          fit(mode, Arrays.stream(growing).filter(point -> point <= last).toArray());
      if (!rise.isDrivenByNoise(mode, growth) && !rise.isLeakage(mode, growth, risen, open)) {
        risen.add(mode);
        open[mode] = growth;
        closed[mode] = fit(mode, damping);
      }
    }
  }

  /** Returns the modes that rose by a motion of their own, the strongest first. */
  public List<Integer> risenModes() {
    return Collections.unmodifiableList(risen);
  }

  /** Returns the frequency, in Hz, at which the envelopes were taken. */
  public double fs() {
    return fs;
  }

  /** Returns each mode's largest amplitude while the loop was open, in counts. */
  public double[] peaks() {
    return peaks;
  }

  /**
   * Returns for how long a mode surely went on growing after the loop was last known to be open.
   */
  public double lateTurns(int mode) {
    return lateTurns[mode];
  }

  /** Returns a mode's amplitude in the baseline, in counts. */
  public double level(int mode) {
    return levels[mode];
  }

  /** Returns how many times more than a mode's amplitude its bunches move. */
  public double bunchFactor(int mode) {
    return rise.bunchFactor(mode);
  }

  /** Returns by how many turns an envelope lags the end of the samples that it is made from. */
  public int lagTurns() {
    return envelopes.windowTurns() / 2;
  }

  /**
   * Returns a mode's fit with the loop open, unless it was not above its baseline for long enough.
   */
  public Optional<ExponentialFit> open(int mode) {
    return Optional.ofNullable(open[mode]);
  }

  public Optional<ExponentialFit> closed(int mode) {
    return Optional.ofNullable(closed[mode]);
  }

  /** Returns each point's time in seconds, with the loop closing at 0. */
  public double[] times() {
    return IntStream.range(0, envelopes.size())
        .mapToDouble(point -> (envelopes.turn(point) - closeTurn) / revolutionHz)
        .toArray();
  }

  public double[] envelope(int mode) {
    return IntStream.range(0, envelopes.size())
        .mapToDouble(point -> envelopes.amplitude(mode, point))
        .toArray();
  }

  /** Returns both fits at the points that they rest on, and NaN at the others. */
  public double[] fitted(int mode) {
    double[] curve = new double[envelopes.size()];
    Arrays.fill(curve, Double.NaN);
    open(mode).ifPresent(fit -> draw(fit, curve));
    closed(mode).ifPresent(fit -> draw(fit, curve));
    return curve;
  }

  /** Describes the strongest modes, for the log. */
  @Override
  public String toString() {
    StringBuilder text =
        new StringBuilder(String.format(Locale.ROOT, "%.0f Hz, %d risen", fs, risen.size()));
    for (int mode : risen.subList(0, Math.min(3, risen.size()))) {
      text.append(
          String.format(
              Locale.ROOT,
              "; mode %d from %.4f to %.3f, open %s, closed %s",
              mode,
              levels[mode],
              peaks[mode],
              describe(open[mode]),
              describe(closed[mode])));
    }
    return text.toString();
  }

  private static String describe(@Nullable ExponentialFit fit) {
    return fit == null
        ? "not fitted"
        : String.format(Locale.ROOT, "%.0f+-%.0f/s", fit.rate(), fit.uncertainty());
  }

  private void draw(ExponentialFit fit, double[] curve) {
    for (int point = fit.from(); point <= fit.to(); point++) {
      curve[point] = fit.start() * Math.exp(fit.rate() * seconds(point - fit.from()));
    }
  }

  /**
   * Returns those points between two in whose whole window the strong modes stay within a range.
   */
  private int[] linearPart(int first, int last, double range) {
    double top = peaks[Series.indexOfMax(peaks)];
    double[] swing = new double[envelopes.size()];
    for (int mode = 0; mode < Machine.BUNCHES; mode++) {
      for (int point = 0; peaks[mode] >= STRONG * top && point < swing.length; point++) {
        swing[point] += envelopes.amplitude(mode, point);
      }
    }
    int half = envelopes.windowTurns() / 2 / Envelopes.TURNS_PER_POINT;
    return IntStream.rangeClosed(first, last)
        .filter(
            point ->
                IntStream.rangeClosed(
                        Math.max(0, point - half), Math.min(envelopes.size() - 1, point + half))
                    .allMatch(near -> swing[near] <= FILL_ALLOWANCE * range))
        .toArray();
  }

  /** Fits lines to the logarithm and the phase, whose noise goes as one over the amplitude. */
  private @Nullable ExponentialFit fit(int mode, int[] stretch) {
    int[] points = aroundPeak(mode, stretch);
    if (points.length < MIN_POINTS) {
      return null;
    }
    WeightedLine logarithm = new WeightedLine();
    WeightedLine phase = new WeightedLine();
    double unwrapped = 0;
    for (int point : points) {
      double amplitude = envelopes.amplitude(mode, point);
      double time = seconds(point - points[0]);
      unwrapped += Math.IEEEremainder(envelopes.phase(mode, point) - unwrapped, 2 * Math.PI);
      logarithm.add(time, Math.log(amplitude), amplitude * amplitude);
      phase.add(time, unwrapped, amplitude * amplitude);
    }

    // The baseline's noise is shared by the points within two thirds of a window.
    double sharing = envelopes.windowTurns() * 2.0 / 3 / Envelopes.TURNS_PER_POINT;
    double fromNoise = levels[mode] * Math.sqrt(sharing / 2 / logarithm.leverage());
    // Noise that kicks the beam makes it wander, and such scatter is shared by all points that
    // count. A motion that is not exponential shows here as well.
    double scatter = (logarithm.residual() + phase.residual()) / 2 / points.length;
    double wander = Math.max(0, scatter - levels[mode] * levels[mode] / 4);
    if (logarithm.slope() > 0) {
      double since = (envelopes.turn(points[0]) - openTurn) / revolutionHz;
      double seed = Math.exp(logarithm.intercept() - logarithm.slope() * since);
      double bounded =
          Math.max(SMALLEST_SEED * levels[mode], Math.min(seed, LARGEST_SEED * levels[mode]));
      wander +=
          REMAINDER * Math.pow(bounded * Math.min(1, rise.asymmetry(mode) / CLEAR_ASYMMETRY), 2);
    }
    double fromScatter =
        Math.sqrt(RANDOM_WALK * logarithm.effectivePoints() * wander / logarithm.leverage());
    return new ExponentialFit(
        logarithm.slope(),
        Math.hypot(fromNoise, fromScatter),
        fs + phase.slope() / (2 * Math.PI),
        points[0],
        points[points.length - 1],
        Math.exp(logarithm.intercept()),
        logarithm.rSquared());
  }

  /**
   * Returns the points around a stretch's largest, as far as they stay above the mode's baseline.
   */
  private int[] aroundPeak(int mode, int[] stretch) {
    double[] amplitudes =
        Arrays.stream(stretch).mapToDouble(point -> envelopes.amplitude(mode, point)).toArray();
    double threshold = POINT_OVER_BASELINE * levels[mode];
    int first = Series.indexOfMax(amplitudes);
    int end = first;
    while (first > 0 && amplitudes[first - 1] > threshold) {
      first--;
    }
    while (end < stretch.length && amplitudes[end] > threshold) {
      end++;
    }
    return Arrays.copyOfRange(stretch, first, end);
  }

  private double seconds(int points) {
    return points * Envelopes.TURNS_PER_POINT / revolutionHz;
  }
}
