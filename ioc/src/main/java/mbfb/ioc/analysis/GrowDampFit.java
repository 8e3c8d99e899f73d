package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import org.jspecify.annotations.Nullable;

/** Fits every mode's growth while the loop was open, and its damping after the loop closed. */
public final class GrowDampFit {
  public static final int MAX_POINTS = RamLayout.MAX_TURNS / Envelopes.TURNS_PER_POINT + 1;

  /** The FIR spans this many turns. The closed loop damps at a steady rate only after that time. */
  private static final int SETTLE_TURNS = Field.TAPS.size() * LoopFilter.DOWNSAMPLING;

  /**
   * A point is fitted only if it exceeds the median noise by this factor. Noise alone does that
   * once in 65,000 points.
   */
  private static final double OVER_NOISE = 4;

  private static final int MIN_POINTS = 8;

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
  private final double closeTurn;
  private final double threshold;
  private final double[] peaks = new double[Machine.BUNCHES];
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
      double revolutionHz,
      Timing timing,
      double openRange,
      double closedRange) {
    this.fs = fs;
    this.revolutionHz = revolutionHz;
    envelopes = new Envelopes(samples, fs / revolutionHz);
    closeTurn = (timing.openUntil() + timing.closedFrom()) / 2.0;
    threshold = OVER_NOISE * envelopes.noise();
    int openFirst = envelopes.firstFrom(timing.openFrom());
    int openLast = envelopes.lastBefore(timing.openUntil());
    for (int mode = 0; mode < Machine.BUNCHES; mode++) {
      for (int point = openFirst; point <= openLast; point++) {
        peaks[mode] = Math.max(peaks[mode], envelopes.amplitude(mode, point));
      }
    }
    int[] growing = linearPart(openFirst, openLast, openRange);
    int[] damping =
        linearPart(
            envelopes.firstFrom(timing.closedFrom() + SETTLE_TURNS),
            envelopes.size() - 1,
            closedRange);
    for (int mode = 0; mode < Machine.BUNCHES; mode++) {
      open[mode] = fit(mode, growing);
      closed[mode] = fit(mode, damping);
    }
  }

  /**
   * Returns the mode that was largest while the loop was open, or nothing if no mode stands out
   * from the noise.
   */
  public OptionalInt topMode() {
    return Series.peakAboveNoise(peaks);
  }

  /** Each mode's largest amplitude while the loop was open, in counts. */
  public double[] peaks() {
    return peaks;
  }

  /**
   * Returns the fit with the loop open, or nothing if the mode was not above the noise for long
   * enough.
   */
  public Optional<ExponentialFit> open(int mode) {
    return Optional.ofNullable(open[mode]);
  }

  public Optional<ExponentialFit> closed(int mode) {
    return Optional.ofNullable(closed[mode]);
  }

  /** Each point's time in seconds, with the loop closing at 0. */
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

  /** Returns the curve of both fits at the points that they used, and NaN at all other points. */
  public double[] fitted(int mode) {
    double[] curve = new double[envelopes.size()];
    Arrays.fill(curve, Double.NaN);
    open(mode).ifPresent(fit -> draw(fit, curve));
    closed(mode).ifPresent(fit -> draw(fit, curve));
    return curve;
  }

  private void draw(ExponentialFit fit, double[] curve) {
    for (int point = fit.from(); point <= fit.to(); point++) {
      curve[point] = fit.start() * Math.exp(fit.rate() * seconds(point - fit.from()));
    }
  }

  /**
   * Returns the points from {@code first} to {@code last} at which the strong modes' summed
   * amplitude stays within range for the point's whole window.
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

  /**
   * Fits straight lines to the amplitude's logarithm and to the phase. The noise on both is
   * inversely proportional to the amplitude, so each point is weighted by its amplitude squared.
   */
  private @Nullable ExponentialFit fit(int mode, int[] stretch) {
    int[] points =
        Arrays.stream(stretch).filter(i -> envelopes.amplitude(mode, i) > threshold).toArray();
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
    return new ExponentialFit(
        logarithm.slope(),
        fs + phase.slope() / (2 * Math.PI),
        points[0],
        points[points.length - 1],
        Math.exp(logarithm.intercept()),
        logarithm.rSquared());
  }

  private double seconds(int points) {
    return points * Envelopes.TURNS_PER_POINT / revolutionHz;
  }
}
