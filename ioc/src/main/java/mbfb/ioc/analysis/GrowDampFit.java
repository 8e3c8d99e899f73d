package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import mbfb.ioc.analysis.TransientFitter.Stretch;
import org.jspecify.annotations.Nullable;

/**
 * Fits every mode's growth while the loop was open, and its damping after the loop closed. A mode
 * gets rates only if it rose well above its {@link Baseline} by a motion of its own.
 */
public final class GrowDampFit {
  public static final int MAX_POINTS = RamLayout.MAX_TURNS / Envelopes.TURNS_PER_POINT + 1;

  /**
   * Whatever seeded a growing mode also moved the bunches in ways that do not grow. Where their
   * frequencies differ, that remainder beats with the mode. It is taken to have this share of the
   * seed's amplitude.
   */
  private static final double REMAINDER = 0.45;

  /** From this {@link ModeRise#asymmetry} on, the whole remainder counts. */
  private static final double CLEAR_ASYMMETRY = 0.1;

  /** A seed from noise, and from the jolt of opening the loop, is between these many baselines. */
  private static final double SMALLEST_SEED = 3;

  private static final double LARGEST_SEED = 8;

  /** A pattern that twists by fewer mode numbers than this is fitted well enough as it is. */
  private static final double LEAST_TWIST = 0.1;

  private final TransientFitter fitter;
  private final Envelopes envelopes;
  private final double[] levels;
  private final double[] peaks;
  private final double fs;
  private final double revolutionHz;
  private final double openTurn;
  private final double closeTurn;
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
   * @param window the times that the fits may use
   */
  public record Timing(int openFrom, int openUntil, int closedFrom, FitWindow window) {
    public Timing(int openFrom, int openUntil, int closedFrom) {
      this(openFrom, openUntil, closedFrom, FitWindow.ALL);
    }

    /** The turn that counts as the time 0. */
    double closeTurn() {
      return (openUntil + closedFrom) / 2.0;
    }
  }

  /** See {@link TransientFitter#TransientFitter} for the parameters. */
  public GrowDampFit(
      short[] samples,
      double fs,
      Baseline baseline,
      Timing timing,
      double openRange,
      double closedRange) {
    this.fs = fs;
    revolutionHz = baseline.revolutionHz();
    fitter = new TransientFitter(samples, fs, baseline, timing, openRange, closedRange);
    envelopes = fitter.envelopes();
    levels = fitter.levels();
    peaks = fitter.peaks();
    openTurn = timing.openFrom();
    closeTurn = timing.closeTurn();
    rise = new ModeRise(peaks, levels);
    for (int mode : rise.candidates()) {
      ExponentialFit growth = growth(mode);
      if (!rise.isDrivenByNoise(mode, growth) && !rise.isLeakage(mode, growth, risen, open)) {
        risen.add(mode);
        open[mode] = growth;
        closed[mode] = fitter.fit(mode, fitter.closedStretch());
      }
    }
  }

  /**
   * If a driven mode's pattern twists, replaces its envelope and its fits by the untwisted ones
   * that {@link DrivenMode} describes.
   *
   * @param drivenTurn the turn of the capture in the middle of the drive
   */
  public void untwist(int mode, int drivenTurn) {
    Stretch free = fitter.openStretch(mode);
    double[] detuning = Detuning.of(envelopes, List.of(mode), free);
    double groups = free.until() - (double) drivenTurn / Envelopes.GROUP;
    if (Math.abs(DrivenMode.twist(detuning, groups)) < LEAST_TWIST) {
      return;
    }
    ComplexSeries signal = envelopes.untwistedSignals(List.of(mode), detuning, drivenTurn).get(0);
    envelopes.replace(mode, signal);
    ModeFitter untwisted = fitter.fitter(mode, signal, List.of());
    open[mode] = DrivenMode.fit(untwisted, free, levels[mode], 0).orElse(null);
    closed[mode] = DrivenMode.fit(untwisted, fitter.closedStretch(), levels[mode], 0).orElse(null);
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
    return fitter.lateTurns(mode);
  }

  /** Returns a mode's amplitude in the baseline, in counts. */
  public double level(int mode) {
    return levels[mode];
  }

  /** Returns how many times more than a mode's amplitude its bunches move. */
  public double bunchFactor(int mode) {
    return rise.bunchFactor(mode);
  }

  /**
   * Returns what the envelope shows at the end of a motion that has risen by 1 in each of this many
   * turns. That is far less than the turns if they are fewer than the window has.
   */
  public double meanOfRamp(double turns) {
    int window = envelopes.windowTurns();
    return IntStream.range(0, window)
        .mapToDouble(ago -> (1 - Math.cos(2 * Math.PI * ago / window)) * Math.max(1, turns - ago))
        .average()
        .orElseThrow();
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

  /** Returns all envelopes, with one row of 480 modes for each point. */
  public float[] map() {
    float[] map = new float[envelopes.size() * Machine.BUNCHES];
    for (int i = 0; i < map.length; i++) {
      map[i] = (float) envelopes.amplitude(i % Machine.BUNCHES, i / Machine.BUNCHES);
    }
    return map;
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

  TransientFitter fitter() {
    return fitter;
  }

  /** Leaves out the points whose window reaches past the stretch, as far as it is long enough. */
  private void draw(ExponentialFit fit, double[] curve) {
    double margin = Math.min(lagTurns() / revolutionHz, (fit.until() - fit.from()) / 3);
    for (int point = 0; point < curve.length; point++) {
      double time = envelopes.turn(point) / revolutionHz;
      if (time >= fit.from() + margin && time < fit.until() - margin) {
        curve[point] = fit.amplitudeAt(time);
      }
    }
  }

  /**
   * Fits a mode with the loop open. Where the bunches' frequencies differ, a motion twists from one
   * mode into the next until it has settled, so a growing mode is judged with its two neighbours.
   */
  @Nullable ExponentialFit growth(int mode) {
    Stretch stretch = fitter.openStretch(mode);
    ExponentialFit own = fitter.fit(mode, stretch);
    if (own == null || own.rate() <= 0) {
      return own;
    }
    List<ExponentialFit> neighbours = new ArrayList<>();
    for (int side : new int[] {-1, 1}) {
      int near = Math.floorMod(mode + side, Machine.BUNCHES);
      ExponentialFit other =
          peaks[near] > TransientFitter.STRONG * peaks[mode] ? fitter.fit(near, stretch) : null;
      if (other != null) {
        neighbours.add(other);
      }
    }
    ExponentialFit joint = own.togetherWith(neighbours);
    return joint.withDoubt(remainder(mode, joint) * own.tilt());
  }

  /** Returns how much of a growing mode's seed may be left beside it, in counts. */
  private double remainder(int mode, ExponentialFit growth) {
    if (growth.rate() <= 0) {
      return 0;
    }
    double seed = growth.amplitudeAt(openTurn / revolutionHz);
    return REMAINDER
        * Math.max(SMALLEST_SEED * levels[mode], Math.min(seed, LARGEST_SEED * levels[mode]))
        * Math.min(1, rise.asymmetry(mode) / CLEAR_ASYMMETRY);
  }
}
