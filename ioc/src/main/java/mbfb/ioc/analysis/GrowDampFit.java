package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import org.jspecify.annotations.Nullable;

/** Every mode's growth while the loop was open, and its damping after the loop closed. */
public final class GrowDampFit {
  public static final int MAX_POINTS = RamLayout.MAX_TURNS / Envelopes.TURNS_PER_POINT + 1;

  /** The FIR's length, after which the closed loop has settled on one rate. */
  private static final int SETTLE_TURNS = Field.TAPS.size() * LoopFilter.DOWNSAMPLING;

  /** Noise alone passes this many times its median once in 65,000 points. */
  private static final double OVER_NOISE = 4;

  private static final int MIN_POINTS = 8;

  /** Bunches swing wider than their mode's amplitude, which counts the empty buckets too. */
  private static final double FILL_ALLOWANCE = 0.75;

  /** Modes above this share of the strongest add to the swing; a usual gap's sidebands do not. */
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
   * When the loop was switched, in turns of the capture.
   *
   * @param openFrom the loop was surely open from here
   * @param openUntil up to here
   * @param closedFrom and surely closed from here to the end
   */
  public record Timing(int openFrom, int openUntil, int closedFrom) {}

  /**
   * Fits the stretches in which the strong modes together were small enough to be linear.
   *
   * @param openRange the bunch amplitude, in counts, up to which the growth is fitted
   * @param closedRange likewise for the damping: where the kicks no longer saturate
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

  /** The mode that was largest while the loop was open, unless none stands out. */
  public OptionalInt topMode() {
    return Series.outstanding(peaks);
  }

  /** Each mode's largest amplitude while the loop was open, in counts. */
  public double[] peaks() {
    return peaks;
  }

  /** Empty if the mode was not above the noise for long enough. */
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

  /** Both fits at the points that they rest on, and NaN at the others. */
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

  /** The points between two whose whole windows have the sum of the strong modes within range. */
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
        logarithm.explained());
  }

  private double seconds(int points) {
    return points * Envelopes.TURNS_PER_POINT / revolutionHz;
  }
}
