package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.DoublePredicate;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.feedback.Segment.Span;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Finds for how long a drive may play. The beam answers linearly, so a weak, short drive tells what
 * the real one will do, and each real one tells what a longer one will do. A mode with the growth
 * rate g reaches at most {@code (exp(g t) - 1) / g} times what it gains in each turn.
 */
final class DrivePlanner {
  private static final Logger LOG = LogManager.getLogger(DrivePlanner.class);
  private static final int PILOT_TURNS = 1000;
  private static final int PILOT_KICK = 2;

  /**
   * Before the first drive, a survey of up to this length bounds the rates of the modes that do not
   * show.
   */
  private static final int FIRST_SURVEY_TURNS = 20_000;

  /** Shorter than this, a drive does not last for one oscillation. */
  private static final int MIN_TURNS = 200;

  /** One bunch, even a camshaft, is at most this share of any mode. */
  private static final double BUNCH_SHARE = 0.02;

  /** A mode leaks at most this share into one that it does not twist into. */
  private static final double MODE_SHARE = 0.1;

  /** The last window of the envelopes may end this many turns before the capture does. */
  private static final int UNSEEN_TURNS = 40;

  /**
   * Any drive seeds every mode a little. So where modes grow unaided, the kicks rise by at most
   * this factor from one short drive to the next, and only then does the drive get longer.
   */
  private static final int KICK_STEP = 4;

  /** The envelopes cannot follow a higher frequency, and the beam does not answer to one. */
  private static final double HIGHEST_HZ = 30_000;

  /** How a drive of some turns has moved the modes, and by what factor the next is stronger. */
  private record Answer(GrowDampFit fits, double turns, double scale) {
    /**
     * Returns how many turns of drive have built a mode's peak up. A peak that comes late shows
     * that the drive ended late.
     */
    double turnsBehindPeak(int mode) {
      double late = fits.risenModes().contains(mode) ? fits.lateTurns(mode) : 0;
      return fits.meanOfRamp(turns + late - UNSEEN_TURNS);
    }
  }

  private final Recorder recorder;
  private final Excitation drive;
  private final @Nullable GrowthSurvey survey;
  private final GrowthForecast forecast;
  private final double freeTurns;
  private final double restartTurns;

  /**
   * Prepares to plan one drive.
   *
   * @param survey tells for how long the loop may be open, or is null if the loop rests open anyway
   * @param freeTurns for how long the loop is to stay open after the drive
   */
  DrivePlanner(Recorder recorder, Excitation drive, @Nullable GrowthSurvey survey, double freeTurns)
      throws IOException {
    this.recorder = recorder;
    this.drive = drive;
    this.survey = survey;
    this.freeTurns = freeTurns;
    forecast = survey == null ? new GrowthForecast(recorder) : survey.forecast();
    restartTurns = survey == null ? 0 : recorder.restartTurns();
  }

  /** Plays the drive for longer and longer, and returns the record of the longest that is safe. */
  Recording lengthen(Progress progress, int percent) throws IOException {
    double shortest = Math.min(MIN_TURNS, drive.turns());
    double surveyed = allowedOpen(Math.min(drive.turns(), FIRST_SURVEY_TURNS));
    int kick = Math.min(PILOT_KICK, drive.amplitude());
    double turns = longest(Math.min(PILOT_TURNS, surveyed), this::isSafeUntried);
    if (turns < shortest) {
      throw recorder.tooUnstableToDrive();
    }
    Recording recording = play(kick, turns);
    while (kick < drive.amplitude()
        || (turns < drive.turns() && !recording.fromLast(0).limited())) {
      int stronger =
          Math.min(drive.amplitude(), forecast.sawGrowth() ? KICK_STEP * kick : Integer.MAX_VALUE);
      Answer answer = answer(recording, (double) stronger / kick);
      double wanted = stronger > kick && forecast.sawGrowth() ? turns : drive.turns();
      // The survey that a long drive needs may find more modes, so the length is judged again.
      double next = safeTurns(answer, allowedOpen(safeTurns(answer, wanted)));
      if (stronger == kick && next < drive.turns() && next < GrowthSurvey.WORTHWHILE * turns) {
        break;
      }
      if (next < shortest) {
        recorder.requireRest();
        throw new UnsafeDriveException(
            "even the shortest drive would be too strong: lower EXCITE:AMPLITUDE");
      }
      kick = stronger;
      turns = next;
      progress.report(percent, "driving for " + (long) turns + " turns");
      recording = play(kick, turns);
    }
    return recording;
  }

  /** Returns how much of a wanted drive the modes that grow unaided allow, and surveys that far. */
  private double allowedOpen(double wanted) throws IOException {
    if (survey == null) {
      return wanted;
    }
    double more = freeTurns + restartTurns;
    while (survey.lengthenTowards(wanted + more)) {
      // Each transient improves the forecast.
    }
    return Math.min(wanted, forecast.safeTurns() - more);
  }

  private double lateTurns() {
    return recorder.reactionTurns() + restartTurns;
  }

  private Recording play(int amplitude, double turns) throws IOException {
    LOG.debug("Driving with {} for {} turns; {}", amplitude, (long) turns, forecast);
    return recorder.record(
        List.of(new Segment(LoopMode.DRIVE, (long) turns)), drive.kicks(amplitude));
  }

  /** Returns null for a drive to which the beam does not answer. */
  private @Nullable Answer answer(Recording recording, double scale) {
    double hertz = drive.drive().hertz(recorder.control().settings().revolutionHz());
    if (hertz > HIGHEST_HZ) {
      return null;
    }
    Span span = recording.fromLast(0);
    int end = recording.capture().turns();
    GrowDampFit.Timing timing =
        new GrowDampFit.Timing(recording.turnOf(span.from()), recording.turnOf(span.until()), end);
    GrowDampFit fits =
        new GrowDampFit(recording.samples(), hertz, recorder.baseline(), timing, 0, 0);
    LOG.debug("Driven for {} turns: {}", span.turns(), fits);
    return new Answer(fits, (double) span.turns(), scale);
  }

  private double safeTurns(@Nullable Answer answer, double wanted) {
    return answer == null ? wanted : longest(wanted, turns -> isSafe(answer, turns));
  }

  /** Finds the longest safe drive up to a wanted length, by bisection. */
  private static double longest(double wanted, DoublePredicate isSafe) {
    if (isSafe.test(wanted)) {
      return wanted;
    }
    double low = 0;
    double high = wanted;
    while (high - low > 1) {
      double middle = (low + high) / 2;
      if (isSafe.test(middle)) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** Whether the first, weak drive is safe with the strongest kicker that the loop can have. */
  private boolean isSafeUntried(double turns) {
    double gain = Math.min(PILOT_KICK, drive.amplitude()) * forecast.strongestResponse();
    return (!drive.ofMode() || canCatch(gain, forecast.rateNear(drive.number()), turns))
        && forecast.modes().stream()
            .allMatch(
                mode ->
                    canCatch(
                        gain * (drive.ofMode() ? MODE_SHARE : BUNCH_SHARE),
                        forecast.rate(mode),
                        turns));
  }

  /** A mode that matters but is hidden in noise counts as having answered with that noise. */
  private boolean isSafe(Answer answer, double turns) {
    Set<Integer> modes = new HashSet<>(answer.fits().risenModes());
    modes.addAll(forecast.modes());
    if (drive.ofMode()) {
      modes.add(drive.number());
    }
    for (int mode : modes) {
      double rate = forecast.rateNear(mode);
      double amplitude =
          answer.scale() * answer.fits().peaks()[mode] * answer.fits().bunchFactor(mode);
      double gain =
          amplitude * Math.exp(rate * freeTurns) / reach(rate, answer.turnsBehindPeak(mode));
      if (gain * reach(rate, turns) > forecast.limit() || !canCatch(gain, rate, turns)) {
        return false;
      }
    }
    return true;
  }

  /**
   * Whether the loop catches a mode that gains this much in each turn, if the drive ends late. Even
   * a stable mode can saturate the kicks that an unstable one needs.
   */
  private boolean canCatch(double gain, double rate, double turns) {
    return !forecast.sawGrowth()
        || GrowthForecast.HEAD_START * gain * reach(rate, turns + lateTurns())
            <= forecast.catchable();
  }

  private static double reach(double rate, double turns) {
    return rate * turns < 1e-6 ? turns : Math.expm1(rate * turns) / rate;
  }
}
