package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import mbfb.driver.BoardException;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.feedback.Segment.Span;

/**
 * Finds for how long a drive may play. The beam answers linearly, so a weak, short drive tells what
 * the real one will do, and each real one tells what a longer one will do. A mode with the growth
 * rate g reaches at most {@code (exp(g t) - 1) / g} times what it gains in each turn.
 */
final class DrivePlanner {
  private static final int PILOT_TURNS = 1000;
  private static final int PILOT_KICK = 2;

  /** Shorter than this, a drive does not last for one oscillation. */
  private static final int MIN_TURNS = 200;

  /** A mode that grows by more than this exponent in a stall cannot be driven safely at all. */
  private static final double FASTEST_GROWTH = 2.5;

  private static final double WORTHWHILE = 1.15;

  /** The envelopes cannot follow a higher frequency, and the beam does not answer to one. */
  private static final double HIGHEST_HZ = 30_000;

  /** How far, in counts, a drive of some turns has moved the bunches in one mode. */
  private record Answer(int mode, double turns, double amplitude) {}

  private final Recorder recorder;
  private final Excitation drive;
  private final GrowthForecast forecast;
  private final double freeTurns;
  private final double longest;
  private final double lateTurns;

  /**
   * Prepares to plan one drive.
   *
   * @param freeTurns for how long the loop is to stay open after the drive
   * @param openTurns for how long the loop may be open in all, going by the modes that grow unaided
   */
  DrivePlanner(
      Recorder recorder,
      Excitation drive,
      GrowthForecast forecast,
      double freeTurns,
      double openTurns)
      throws IOException {
    this.recorder = recorder;
    this.drive = drive;
    this.forecast = forecast;
    this.freeTurns = freeTurns;
    double restart = recorder.control().resting() == LoopMode.CLOSED ? recorder.restartTurns() : 0;
    lateTurns = recorder.reactionTurns() + restart;
    longest = Math.min(drive.turns(), openTurns - freeTurns - restart);
  }

  /** Plays the drive for longer and longer, and returns the record of the longest that is safe. */
  Recording lengthen(Progress progress, int percent) throws IOException {
    if (longest < Math.min(MIN_TURNS, drive.turns())
        || (drive.ofMode()
            && forecast.isGrowing(drive.number())
            && forecast.rate(drive.number()) * lateTurns > FASTEST_GROWTH)) {
      throw new BoardException(
          "the beam is too unstable to be driven: the loop could not catch it");
    }
    int pilotKick = Math.min(PILOT_KICK, drive.amplitude());
    Recording recording = play(pilotKick, Math.min(PILOT_TURNS, longest));
    double turns = safeTurns(answers(recording, (double) drive.amplitude() / pilotKick));
    if (turns < Math.min(MIN_TURNS, drive.turns())) {
      throw new BoardException(
          "even the shortest drive would be too strong: lower EXCITE:AMPLITUDE");
    }
    while (true) {
      progress.report(percent, "driving for " + (long) turns + " turns");
      recording = play(drive.amplitude(), turns);
      if (turns >= longest || recording.fromLast(0).limited()) {
        return recording;
      }
      double next = safeTurns(answers(recording, 1));
      if (next < longest && next < WORTHWHILE * turns) {
        return recording;
      }
      turns = next;
    }
  }

  private Recording play(int amplitude, double turns) throws IOException {
    return recorder.record(
        List.of(new Segment(LoopMode.DRIVE, (long) turns)), drive.kicks(amplitude));
  }

  /**
   * Returns each mode's answer to the drive. One that is hidden in noise counts as just showing.
   */
  private List<Answer> answers(Recording recording, double scale) {
    double hertz = drive.drive().hertz(recorder.control().settings().revolutionHz());
    if (hertz > HIGHEST_HZ) {
      return List.of();
    }
    Span span = recording.fromLast(0);
    int end = recording.capture().turns();
    GrowDampFit.Timing timing = new GrowDampFit.Timing(recording.turnOf(span.from()), end, end);
    GrowDampFit fits =
        new GrowDampFit(recording.samples(), hertz, recorder.baseline(), timing, 0, 0);
    double seenTurns = Math.max(span.turns() / 3.0, (double) span.turns() - fits.lagTurns());

    Set<Integer> modes = new HashSet<>(fits.risenModes());
    if (drive.ofMode()) {
      modes.add(drive.number());
    }
    // A mode that grows unaided is not scaled up with the drive, and has its own forecast.
    modes.removeIf(mode -> scale > 1 && !(drive.ofMode() && mode == drive.number()));
    return modes.stream()
        .map(
            mode ->
                new Answer(mode, seenTurns, scale * fits.peaks()[mode] * fits.bunchFactor(mode)))
        .toList();
  }

  /** Finds the longest safe drive by bisection. */
  private double safeTurns(List<Answer> answers) {
    if (isSafe(answers, longest)) {
      return longest;
    }
    double low = 0;
    double high = longest;
    while (high - low > 1) {
      double middle = (low + high) / 2;
      if (isSafe(answers, middle)) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }

  private boolean isSafe(List<Answer> answers, double turns) {
    for (Answer answer : answers) {
      double rate = forecast.rate(answer.mode());
      double perTurn =
          answer.amplitude() * Math.exp(rate * freeTurns) / reach(rate, answer.turns());
      // Even a stable mode can saturate the kicks that an unstable one needs.
      if (perTurn * reach(rate, turns) > forecast.limit()
          || (forecast.sawGrowth()
              && perTurn * reach(rate, turns + lateTurns) > forecast.catchable())) {
        return false;
      }
    }
    return true;
  }

  private static double reach(double rate, double turns) {
    return rate * turns < 1e-6 ? turns : Math.expm1(rate * turns) / rate;
  }
}
