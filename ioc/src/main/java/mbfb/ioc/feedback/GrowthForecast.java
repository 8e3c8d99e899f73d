package mbfb.ioc.feedback;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.ioc.analysis.ModeRise;

/**
 * What the transients so far say about a longer one. Software reacts milliseconds late, and an
 * instability needs no more, so the length of an open loop has to be safe before it begins.
 *
 * <p>A length is safe if the bunches stay below the operator's limit when the loop closes on time,
 * and within what the kicks can catch when it closes late. Amplitudes are those of the bunches in
 * counts, rates are per turn, and times are in turns. A forecast that has been given no transient
 * is that of a beam at rest with the loop open, in which nothing grows.
 */
final class GrowthForecast {
  /**
   * A drive moves all bunches in step, and until their spread of frequencies tells, an impedance
   * makes that grow faster than its mode does later. It gains up to this factor by that.
   */
  static final double HEAD_START = 2.5;

  /** A mode starts from noise, so it may start this many times higher than usual. */
  private static final double LUCK = 2.5;

  /** The first transient is safe up to this rate, in 1/s, so no higher one is assumed unseen. */
  private static final double FASTEST = 2000;

  /** The logarithm of a mode's start scatters about this much, mostly to below its baseline. */
  private static final double START_SCATTER = 1;

  /** A rate is taken to be this many standard uncertainties above its estimate. */
  private static final double SIGMAS = 1.5;

  /** A mode that has not shown has almost certainly grown by less than this factor. */
  private static final double HIDDEN_GROWTH = 60;

  /** About the amplitude at which a mode shows, with one count of noise on each sample. */
  private static final double HIDDEN_AMPLITUDE = 0.08;

  /** About the amplitude from which a mode starts, with the same noise. */
  private static final double USUAL_START = 0.015;

  /** While no mode has shown, the next length is between these multiples of the longest so far. */
  private static final double SMALLEST_STEP = 1.2;

  private static final double LARGEST_STEP = 1.7;

  /** The offsets take part of the ADC's range. A beam that leaves the rest is no longer seen. */
  private static final double ADC_RANGE = 100;

  /** The bunches' frequencies lie within this factor of a mode's. */
  private static final double FS_SPREAD = 1.25;

  /** Clipped kicks hold a first harmonic of 4/pi times their height. */
  private static final double SQUARE_WAVE = 4 / Math.PI;

  /**
   * Once the loop's spare gain is measured, the forecast relies on this share of the amplitude that
   * the loop could catch. The rest is a margin for a mode that starts high. Before that, the
   * forecast assumes no spare gain, which is a margin in itself.
   */
  private static final double SPARE_SHARE = 0.33;

  /**
   * A spare gain is a low estimate, and one below this is mostly the uncertainty of a short fit.
   */
  private static final double LEAST_SPARE_GAIN = 1.5;

  /**
   * Within the few milliseconds that matter, a pattern twists by at most this many mode numbers.
   */
  static final int TWIST = 3;

  /** The chain's delay lets no filter damp faster than this, in 1/s. */
  private static final double FASTEST_DAMPING = 6000;

  /** A weighted mean of estimates of a rate. */
  private record Rate(double weights, double weightedRates) {
    static final Rate UNKNOWN = new Rate(0, 0);

    static Rate of(double rate, double uncertainty) {
      return new Rate(1 / (uncertainty * uncertainty), rate / (uncertainty * uncertainty));
    }

    Rate and(Rate other) {
      return new Rate(weights + other.weights, weightedRates + other.weightedRates);
    }

    double likely() {
      return weightedRates / weights;
    }

    double uncertainty() {
      return 1 / Math.sqrt(weights);
    }
  }

  /** All that is known about one mode that has risen. */
  private final class Growth {
    /** The mode's amplitude in the baseline. */
    double level;

    /** The rate by the fits of the open loop. */
    Rate fitted = Rate.UNKNOWN;

    /**
     * The rate by how far the mode came from its baseline, which a short transient tells better
     * than a fit. Opening the loop also jolts the beam, so only the longest transients count.
     */
    Rate risen = Rate.UNKNOWN;

    // These are the length of the longest transient, and the usual amplitude at its end.
    double turns;
    double amplitude;

    /** The usual amplitude from which the mode starts. */
    double start;

    /** The loop's gain over the least that would hold this mode, or NaN before it is known. */
    double spareGain = Double.NaN;

    void reached(double peak, double bunchFactor, double openTurns) {
      boolean longer = openTurns > GrowthSurvey.WORTHWHILE * turns;
      risen =
          (longer ? Rate.UNKNOWN : risen)
              .and(Rate.of(Math.log(peak / level) / openTurns, START_SCATTER / openTurns));
      // This start may have been unusually low. The usual one is the baseline, and the noise that
      // comes in before the mode has outgrown it. That adds the more, the more the loop had damped.
      start = level * Math.sqrt(Double.isNaN(spareGain) ? LEAST_SPARE_GAIN : spareGain);
      double usual = Math.min(start * Math.exp(fitted.and(risen).likely() * openTurns), 4 * peak);
      amplitude = Math.max(longer ? 0 : amplitude, Math.max(peak, usual) * bunchFactor);
      turns = longer ? openTurns : turns;
    }

    double highRate() {
      Rate all = fitted.and(risen);
      double high = Math.max(0, all.likely()) + SIGMAS * all.uncertainty();
      boolean surelyFaster =
          fitted.weights() > 0
              && fitted.likely() - SIGMAS * fitted.uncertainty() > FASTEST / revolutionHz;
      return surelyFaster ? high : Math.min(high, FASTEST / revolutionHz);
    }
  }

  private final Recorder recorder;
  private final double revolutionHz;
  private final Map<Integer, Growth> growing = new HashMap<>();
  private double longest;
  private double linearRange = Double.POSITIVE_INFINITY;

  GrowthForecast(Recorder recorder) {
    this.recorder = recorder;
    revolutionHz = recorder.control().settings().revolutionHz();
  }

  /** Takes in a transient that began at rest, with no drive. */
  void add(Transient measured) {
    longest = Math.max(longest, (double) measured.openTurns());
    AnalysisSettings band = recorder.control().settings();
    LoopFilter filter = recorder.control().filter(measured.capture().registers());
    measured.risenModes().forEach(mode -> growing.putIfAbsent(mode, new Growth()));
    if (measured.modes().isPresent()) {
      GrowDampFit fits = measured.modes().get();
      linearRange = filter.linearRange(fits.fs() / FS_SPREAD, fits.fs() * FS_SPREAD);
      growing.forEach((mode, growth) -> add(growth, fits, mode, measured.openTurns()));
    } else {
      linearRange = filter.linearRange(band.fsMin(), band.fsMax());
      growing
          .values()
          .forEach(
              growth ->
                  growth.reached(
                      ModeRise.PEAK_OVER_BASELINE * growth.level,
                      1,
                      (double) measured.openTurns()));
    }
  }

  /** Whether any mode has shown. */
  boolean sawGrowth() {
    return !growing.isEmpty();
  }

  /** Returns the modes that have shown. */
  Set<Integer> modes() {
    return Set.copyOf(growing.keySet());
  }

  /** Returns an upper bound of a mode's growth rate. */
  double rate(int mode) {
    Growth growth = growing.get(mode);
    return growth == null ? hiddenRate() : growth.highRate();
  }

  /** Works like {@link #rate} for a driven pattern, which may twist into the modes around it. */
  double rateNear(int mode) {
    return IntStream.rangeClosed(mode - TWIST, mode + TWIST)
        .mapToDouble(near -> rate(Math.floorMod(near, Machine.BUNCHES)))
        .max()
        .orElseThrow();
  }

  /**
   * Returns a bound on the amplitude that a bunch gains in each turn from a drive of one DAC count.
   * A stronger kicker would make the closed loop ring.
   */
  double strongestResponse() {
    return FASTEST_DAMPING / revolutionHz * linearRange / Byte.MAX_VALUE;
  }

  /** Returns the amplitude at which the beam's RMS reaches the operator's limit. */
  double limit() {
    double room = Math.pow(recorder.limit(), 2) - Math.pow(recorder.baseline().rms(), 2);
    return Math.min(visibleRange(), Math.sqrt(2 * Math.max(0, room)));
  }

  /**
   * Returns the amplitude that the closed loop is sure to bring back. Beyond the linear range the
   * loop's gain falls with the amplitude, and it must stay above what holds each mode.
   */
  double catchable() {
    double share =
        growing.values().stream()
            .mapToDouble(
                growth -> Double.isNaN(growth.spareGain) ? 1 : SPARE_SHARE * growth.spareGain)
            .min()
            .orElse(1);
    return Math.min(visibleRange(), SQUARE_WAVE * linearRange * share);
  }

  /** Returns for how long the loop may be open next time. */
  double safeTurns() {
    double noise = Math.max(1, Math.min(4, recorder.baseline().rms()));
    double unseen =
        Math.min(
            safeTurns(longest, HIDDEN_AMPLITUDE * noise, hiddenRate()),
            catchableTurns(USUAL_START, hiddenRate()));
    double safe = Math.max(SMALLEST_STEP * longest, Math.min(LARGEST_STEP * longest, unseen));
    for (Growth growth : growing.values()) {
      safe = Math.min(safe, safeTurns(growth.turns, growth.amplitude, growth.highRate()));
      // If the mode is as fast as it may be, then it has only happened to start low so far.
      safe = Math.min(safe, catchableTurns(growth.start, growth.highRate()));
    }
    return safe;
  }

  /** Returns the length after which the first mode is expected to reach an amplitude. */
  double turnsToReach(double amplitude) {
    return growing.values().stream()
        .mapToDouble(
            growth -> growth.turns + Math.log(amplitude / growth.amplitude) / growth.highRate())
        .min()
        .orElse(Double.POSITIVE_INFINITY);
  }

  /** Describes the forecast, for the log. */
  @Override
  public String toString() {
    return String.format(
        Locale.ROOT, "%.0f counts can be caught, %.0f turns are safe", catchable(), safeTurns());
  }

  private double safeTurns(double turns, double amplitude, double rate) {
    double onTime = Math.log(limit() / (LUCK * amplitude)) / rate;
    return turns + Math.min(onTime, catchableTurns(amplitude, rate));
  }

  /**
   * This does not allow for a high start, since that and a long stall are both rare, and {@link
   * #catchable} has a margin.
   */
  private double catchableTurns(double amplitude, double rate) {
    return Math.log(catchable() / amplitude) / rate - recorder.reactionTurns();
  }

  private void add(Growth growth, GrowDampFit fits, int mode, long openTurns) {
    fits.open(mode)
        .map(
            fit ->
                Rate.of(
                    fit.rate() / revolutionHz,
                    Math.max(fit.uncertainty(), 0.01 * Math.abs(fit.rate())) / revolutionHz))
        .ifPresent(rate -> growth.fitted = growth.fitted.and(rate));
    fits.closed(mode)
        .filter(ExponentialFit::hasSign)
        .map(fit -> (-fit.rate() - SIGMAS * fit.uncertainty()) / revolutionHz)
        .ifPresent(
            damping ->
                growth.spareGain = Math.max(LEAST_SPARE_GAIN, 1 + damping / growth.highRate()));
    growth.level = fits.level(mode);
    growth.reached(
        Math.max(growth.level, fits.peaks()[mode]),
        fits.bunchFactor(mode),
        openTurns + fits.lateTurns(mode));
  }

  private double hiddenRate() {
    return longest == 0 ? 0 : Math.min(FASTEST / revolutionHz, Math.log(HIDDEN_GROWTH) / longest);
  }

  private double visibleRange() {
    return ADC_RANGE / recorder.baseline().ramGain();
  }
}
