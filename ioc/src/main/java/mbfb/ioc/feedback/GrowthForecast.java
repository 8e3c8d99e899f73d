package mbfb.ioc.feedback;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.analysis.LoopFilter;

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
  /** A mode starts from noise, so it may start this many times higher than usual. */
  private static final double LUCK = 2.5;

  /** The logarithm of a mode's start scatters this much about that of its baseline. */
  private static final double START_SCATTER = 0.7;

  /** A rate is taken to be this many standard uncertainties above its estimate. */
  private static final double SIGMAS = 1.5;

  /** A mode that has not shown has grown by less than this factor, all but certainly. */
  private static final double HIDDEN_GROWTH = 40;

  /** About the amplitude at which a mode shows, with one count of noise on each sample. */
  private static final double HIDDEN_AMPLITUDE = 0.05;

  /** While no mode has shown, the next length is between these multiples of the longest so far. */
  private static final double SMALLEST_STEP = 1.4;

  private static final double LARGEST_STEP = 1.7;

  /** The offsets take part of the ADC's range. A beam that leaves the rest is no longer seen. */
  private static final double ADC_RANGE = 100;

  /** An RMS up to this is the ADC's noise, most of which the filter keeps from the kicks. */
  private static final double ADC_NOISE = 1.2;

  /** Clipped kicks hold a first harmonic of 4/pi times their height. */
  private static final double SQUARE_WAVE = 4 / Math.PI;

  /**
   * Where the loop's gain is known to have some to spare, this share of the catch is counted on.
   */
  private static final double SPARE_SHARE = 0.65;

  /** All that is known about one mode that has risen. */
  private static final class Growth {
    private double weights;
    private double weightedRates;

    // The usual amplitude after the longest transient in which the mode rose.
    double turns;
    double amplitude;

    /** The loop's gain over the least that would hold this mode, at a low estimate. */
    double spareGain = 1;

    void add(double rate, double uncertainty) {
      weights += 1 / (uncertainty * uncertainty);
      weightedRates += rate / (uncertainty * uncertainty);
    }

    double likelyRate() {
      return weightedRates / weights;
    }

    double highRate() {
      return Math.max(0, likelyRate()) + SIGMAS / Math.sqrt(weights);
    }
  }

  private final Recorder recorder;
  private final Map<Integer, Growth> growing = new HashMap<>();
  private double longest;
  private double linearRange = Double.POSITIVE_INFINITY;

  GrowthForecast(Recorder recorder) {
    this.recorder = recorder;
  }

  /** Takes in a transient that began at rest, with no drive. */
  void add(Transient measured) {
    longest = Math.max(longest, (double) measured.openTurns());
    LoopControl control = recorder.control();
    AnalysisSettings settings = control.settings();
    double range =
        LoopFilter.of(measured.capture().registers(), control.firmware(), settings.revolutionHz())
            .linearRange(settings);
    double otherMotion =
        2 * Math.sqrt(Math.max(0, Math.pow(recorder.baseline().rms(), 2) - ADC_NOISE * ADC_NOISE));
    linearRange = Math.max(range / 4, range - otherMotion);
    for (int mode : measured.risenModes()) {
      add(measured.modes().orElseThrow(), mode, measured.openTurns(), settings.revolutionHz());
    }
  }

  /** Whether any mode has shown. */
  boolean sawGrowth() {
    return !growing.isEmpty();
  }

  boolean isGrowing(int mode) {
    return growing.containsKey(mode);
  }

  /** Returns an upper bound of a mode's growth rate. */
  double rate(int mode) {
    Growth growth = growing.get(mode);
    return growth == null ? hiddenRate() : growth.highRate();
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
    double spare =
        growing.values().stream().mapToDouble(growth -> growth.spareGain).min().orElse(1);
    return Math.min(visibleRange(), SQUARE_WAVE * linearRange * Math.max(1, SPARE_SHARE * spare));
  }

  /** Returns for how long the loop may be open next time. */
  double safeTurns() {
    double unseen = HIDDEN_AMPLITUDE * Math.max(1, Math.min(4, recorder.baseline().rms()));
    double safe =
        Math.max(
            SMALLEST_STEP * longest,
            Math.min(LARGEST_STEP * longest, safeTurns(longest, unseen, hiddenRate())));
    for (Growth growth : growing.values()) {
      safe = Math.min(safe, safeTurns(growth.turns, growth.amplitude, growth.highRate()));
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

  private double safeTurns(double turns, double amplitude, double rate) {
    double onTime = Math.log(limit() / (LUCK * amplitude)) / rate;
    double late = Math.log(catchable() / (LUCK * amplitude)) / rate - recorder.reactionTurns();
    return turns + Math.min(onTime, late);
  }

  private void add(GrowDampFit fits, int mode, long openTurns, double revolutionHz) {
    Growth growth = growing.computeIfAbsent(mode, unused -> new Growth());
    double turns = openTurns + fits.lateTurns(mode);
    double peak = fits.peaks()[mode];
    double level = fits.level(mode);
    // A short transient has no good fit, but how far the mode came from its baseline says much.
    growth.add(Math.log(peak / level) / turns, START_SCATTER / turns);
    Optional<ExponentialFit> open = fits.open(mode);
    open.ifPresent(
        fit ->
            growth.add(
                fit.rate() / revolutionHz,
                Math.max(fit.uncertainty(), 0.01 * Math.abs(fit.rate())) / revolutionHz));

    // This start may have been unusually low. The baseline's amplitude is the usual one.
    double usual = Math.min(level * Math.exp(growth.likelyRate() * turns), 4 * peak);
    double amplitude = Math.max(peak, usual) * fits.bunchFactor(mode);
    if (turns > growth.turns) {
      growth.turns = turns;
      growth.amplitude = amplitude;
    } else {
      growth.amplitude = Math.max(growth.amplitude, amplitude);
    }
    fits.closed(mode)
        .filter(ExponentialFit::hasSign)
        .map(fit -> (-fit.rate() - SIGMAS * fit.uncertainty()) / revolutionHz)
        .ifPresent(damping -> growth.spareGain = Math.max(1, 1 + damping / growth.highRate()));
  }

  private double hiddenRate() {
    return longest == 0 ? 0 : Math.log(HIDDEN_GROWTH) / longest;
  }

  private double visibleRange() {
    return ADC_RANGE / recorder.baseline().ramGain();
  }
}
