package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.analysis.DrivenMode;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.analysis.Series;
import mbfb.ioc.analysis.UnstableModes;

/**
 * Drives several modes at once, as strongly as is safe, on a beam that the closed loop holds.
 *
 * <p>Any drive seeds the unstable modes, and how much cannot be known beforehand. So each comb is
 * first played so weakly that it would be safe if a whole driven mode went into an unstable one.
 * The beam answers linearly, so that transient tells how much stronger the next may be.
 */
final class CombDriver {
  /** A drive this short is wide in frequency, so it reaches all bunches however fs spreads. */
  private static final int DRIVE_TURNS = 400;

  private static final int OPEN_TURNS = 2500;
  private static final int CLOSED_TURNS = 2500;

  /**
   * A longer open loop gives a better fit, but needs a weaker drive. The two balance where the
   * fastest mode has grown by this exponent.
   */
  private static final double BEST_EXPONENT = 1.5;

  /** The loop must be open for this many periods of fs, and for the time that switching takes. */
  private static final double FEWEST_PERIODS = 1.6;

  private static final int SWITCHING_TURNS = 72;

  /** If a mode is left alone for this long, the capture holds only its settled motion. */
  private static final int SETTLING_TURNS = 9000;

  /** A mode that has not shown after a survey of this length grows at less than about 60/s. */
  private static final int SURVEY_TURNS = 70_000;

  private static final int SURVEY_REPEATS = 6;

  /** The comb moves the bunches by this share of the limit, or of what saturates the kicks. */
  private static final double WANTED_SHARE = 0.5;

  /** The RMS of the kicks is at most this, in DAC counts, so that few of them clip. */
  private static final double LARGEST_KICK = 50;

  /** A mode that is d mode numbers from an unstable one leaks less than 1 / (this * d) into it. */
  private static final double GAP_ISOLATION = 3;

  /** A slow bus plays one drive for longer than another, so a forecast is trusted only this far. */
  private static final double MARGIN = 0.6;

  /** A peak is an average over the empty buckets and over a time in which the motion decays. */
  private static final double RESPONSE_OVER_PEAK = 1.3;

  /** A comb is played again only if it may be this many times stronger. */
  private static final double WORTH_REPEATING = 2;

  private static final int MOST_PLAYS = 4;

  private final Recorder recorder;
  private final GrowthSurvey survey;
  private final GrowthForecast forecast;
  private final UnstableModes unstable;
  private final double fs;
  private final Drive drive;
  private final int driveTurns;
  private final double restartTurns;

  /** For how long a comb rings with the loop open. */
  private final double openTurns;

  private final double linearRange;

  /** The bunch amplitude, in counts, that a DAC count of drive gives a mode, or a bound on it. */
  private double response;

  /** Finds out for how long the loop may be open, and the beam's synchrotron frequency. */
  CombDriver(Recorder recorder, Progress progress) throws IOException {
    this.recorder = recorder;
    AnalysisSettings settings = recorder.control().settings();
    restartTurns = recorder.restartTurns();
    survey = new GrowthSurvey(recorder, Excitation.CLOSED_TURNS, progress, 5);
    forecast = survey.forecast();
    unstable = survey.unstable();
    while (survey.lengthenTowards(SURVEY_TURNS + restartTurns)) {
      // Each transient improves the forecast.
    }
    int repeats = 0;
    while (repeats < SURVEY_REPEATS && isVague() && survey.repeat(SURVEY_TURNS)) {
      repeats++;
    }
    double safeTurns = forecast.safeTurns() - restartTurns;
    fs = findFs(safeTurns);

    drive = Drive.ofOnePeriod(fs, settings.revolutionHz());
    driveTurns = drive.turns() * Math.max(1, DRIVE_TURNS / drive.turns());
    double shortest = FEWEST_PERIODS * drive.turns() + SWITCHING_TURNS;
    if (safeTurns - driveTurns < shortest) {
      throw recorder.tooUnstableToDrive();
    }
    double best =
        unstable
            .fastest()
            .map(fit -> BEST_EXPONENT / fit.rate() * settings.revolutionHz())
            .orElse(Double.POSITIVE_INFINITY);
    openTurns = Math.max(shortest, Math.min(Math.min(OPEN_TURNS, best), safeTurns - driveTurns));
    linearRange = recorder.control().filter().linearRange(fs);
    response = forecast.strongestResponse() * driveTurns;
  }

  double fs() {
    return fs;
  }

  GrowthSurvey survey() {
    return survey;
  }

  UnstableModes unstable() {
    return unstable;
  }

  /** Measures some modes that lie well apart. */
  List<DrivenMode> measure(List<Integer> comb) throws IOException {
    return measure(comb, openTurns);
  }

  /**
   * Measures one mode for long enough that its motion settles. The list is empty if that is not
   * safe.
   */
  List<DrivenMode> measureSettled(int mode) throws IOException {
    double turns = Math.min(SETTLING_TURNS, forecast.safeTurns() - restartTurns - driveTurns);
    return turns < 2 * OPEN_TURNS ? List.of() : measure(List.of(mode), turns);
  }

  private List<DrivenMode> measure(List<Integer> comb, double freeTurns) throws IOException {
    List<Segment> segments =
        List.of(
            new Segment(LoopMode.DRIVE, driveTurns),
            new Segment(LoopMode.OPEN, (long) freeTurns),
            new Segment(LoopMode.CLOSED, CLOSED_TURNS));
    double safeSeed = safeSeed(driveTurns + restartTurns + freeTurns);
    double wanted = WANTED_SHARE * Math.min(forecast.limit(), linearRange) / Math.sqrt(comb.size());
    double largest = LARGEST_KICK / Math.sqrt(comb.size() / 2.0);
    Map<Integer, Double> shares = shares(comb, Math.min(1, safeSeed / wanted));
    double kick = Math.min(largest, Math.min(wanted, safeSeed) / response);
    for (int play = 1; ; play++) {
      Transient measured = recorder.measure(segments, kicks(shares, kick), fs);
      recorder.notes().array(SavedTransient.COMB, comb.stream().mapToInt(mode -> mode).toArray());
      GrowDampFit fits = measured.modes().orElseThrow();
      double amplitude =
          Series.median(
              shares.entrySet().stream()
                  .mapToDouble(share -> fits.peaks()[share.getKey()] / share.getValue())
                  .toArray());
      if (measured.drivenTurn() > 0) {
        // Noise only adds to an amplitude, so this stays a bound.
        response = Math.min(response, RESPONSE_OVER_PEAK * amplitude / kick);
      } else {
        amplitude = Math.max(amplitude, kick * response); // The capture has missed the peak.
      }
      List<DrivenMode> modes = DrivenMode.fit(fits, comb, measured.drivenTurn(), unstable);
      double stronger = Math.min(Math.min(largest / kick, wanted / amplitude), room(fits, modes));
      if (stronger < WORTH_REPEATING || play == MOST_PLAYS) {
        recorder.publish(measured.capture());
        return modes;
      }
      kick *= stronger;
    }
  }

  /** Whether a mode has risen whose growth is not yet known to 10%. */
  private boolean isVague() {
    return forecast.sawGrowth()
        && unstable.fastest().filter(ExponentialFit::isReliable).isEmpty()
        && survey.plannedTurns() < SURVEY_TURNS;
  }

  private double findFs(double safeTurns) throws IOException {
    Optional<ExponentialFit> growing = unstable.fastest();
    if (growing.isPresent()) {
      return growing.get().hertz();
    }
    if (safeTurns < Resonance.TURNS) {
      throw recorder.tooUnstableToDrive();
    }
    return Resonance.find(recorder);
  }

  /** Returns the amplitude from which any mode may start, and still be safe at the closing. */
  private double safeSeed(double exposedTurns) {
    double rate =
        IntStream.range(0, Machine.BUNCHES).mapToDouble(forecast::rate).max().orElseThrow();
    return safePeak(rate) * Math.exp(-rate * exposedTurns) / GrowthForecast.HEAD_START;
  }

  /** Returns the amplitude that a mode with this rate per turn may have when the loop closes. */
  private double safePeak(double rate) {
    return MARGIN
        * Math.min(
            forecast.limit(), forecast.catchable() * Math.exp(-rate * recorder.reactionTurns()));
  }

  /** Returns by what factor a transient could have been larger. */
  private double room(GrowDampFit fits, List<DrivenMode> driven) {
    Map<Integer, Double> rates = new HashMap<>();
    fits.risenModes().forEach(mode -> rates.put(mode, forecast.rate(mode)));
    // The survey only bounds the rate of a mode that did not show, but a drive measures it.
    double revolutionHz = recorder.control().settings().revolutionHz();
    for (DrivenMode mode : driven) {
      double bound =
          mode.untwisted()
              .open()
              .map(fit -> Math.max(0, fit.rate() + fit.errorBound()) / revolutionHz)
              .orElse(Double.POSITIVE_INFINITY);
      rates.replaceAll(
          (near, rate) ->
              DrivenMode.distance(near, mode.mode()) <= Math.abs(mode.twist()) + 1
                  ? Math.min(rate, bound)
                  : rate);
      rates.put(mode.mode(), Math.min(bound, forecast.rate(mode.mode())));
    }
    unstable.fits().keySet().forEach(mode -> rates.put(mode, forecast.rate(mode)));
    forecast.modes().forEach(mode -> rates.putIfAbsent(mode, forecast.rate(mode)));
    return rates.entrySet().stream()
        .mapToDouble(
            rate ->
                safePeak(rate.getValue())
                    / (fits.peaks()[rate.getKey()]
                        * fits.bunchFactor(rate.getKey())
                        * Math.exp(rate.getValue() * fits.lagTurns() / 2)))
        .min()
        .orElseThrow();
  }

  private byte[] kicks(Map<Integer, Double> shares, double kick) {
    Map<Integer, Double> amplitudes = new TreeMap<>(shares);
    amplitudes.replaceAll((mode, share) -> kick * share);
    return drive.modes(amplitudes);
  }

  /**
   * Returns the share of the kick that each mode gets. One near an unstable mode gets less, or its
   * leakage alone would keep the whole comb weak.
   *
   * @param least the share that an unstable mode itself gets
   */
  private Map<Integer, Double> shares(List<Integer> comb, double least) {
    Map<Integer, Double> shares = new TreeMap<>();
    for (int mode : comb) {
      shares.put(mode, 1.0);
      for (int other : unstable.fits().keySet()) {
        double isolation = Math.max(1, GAP_ISOLATION * DrivenMode.distance(mode, other));
        shares.merge(mode, least * isolation, Math::min);
      }
    }
    return shares;
  }
}
