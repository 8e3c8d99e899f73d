package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.List;
import java.util.OptionalInt;
import mbfb.driver.BoardException;
import mbfb.ioc.analysis.UnstableModes;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * Finds out how a beam that the feedback holds behaves without it. It opens the loop for a
 * millisecond, and then for longer and longer, but only as far as a {@link GrowthForecast} from the
 * transient before allows. The loop is closed while each transient is read and analysed.
 */
final class GrowthSurvey {
  private static final Logger LOG = LogManager.getLogger(GrowthSurvey.class);

  /** At 2,000/s a mode grows 370 times in this and a stall of 2 ms, which the kicks still catch. */
  static final int FIRST_TURNS = 1000;

  /** A length that is less than this many times the last would show nothing new. */
  static final double WORTHWHILE = 1.15;

  private final Recorder recorder;
  private final int closedTurns;
  private final Progress progress;
  private final int percent;
  private final GrowthForecast forecast;
  private final UnstableModes unstable = new UnstableModes();

  private long planned;
  private Transient last;

  /**
   * Records the first transient.
   *
   * @param closedTurns how much of the damping each transient shows
   * @param percent what to report as the procedure's progress meanwhile
   */
  GrowthSurvey(Recorder recorder, int closedTurns, Progress progress, int percent)
      throws IOException {
    this.recorder = recorder;
    this.closedTurns = closedTurns;
    this.progress = progress;
    this.percent = percent;
    planned = FIRST_TURNS;
    forecast = new GrowthForecast(recorder);
    last = measure();
  }

  /** Returns the latest transient. */
  Transient last() {
    return last;
  }

  /** Returns the modes that have clearly grown so far. */
  UnstableModes unstable() {
    return unstable;
  }

  GrowthForecast forecast() {
    return forecast;
  }

  /** Returns the length that the latest transient was planned with. */
  long plannedTurns() {
    return planned;
  }

  /**
   * Records one longer transient, which is as close to a wanted length as is safe.
   *
   * @return false, with nothing recorded, if the last was long enough or a longer one is not safe
   */
  boolean lengthenTowards(double wanted) throws IOException {
    double next = Math.min(wanted, forecast.safeTurns());
    if (last.limited() || planned >= wanted || (next < wanted && next < WORTHWHILE * planned)) {
      return false;
    }
    record(next);
    return true;
  }

  /**
   * Records another transient of the longest safe length up to this one, with new noise to start
   * from.
   *
   * @return false, with nothing recorded, if not even the first length is safe any more
   */
  boolean repeat(double atMost) throws IOException {
    if (forecast.safeTurns() < FIRST_TURNS) {
      return false;
    }
    record(Math.min(atMost, forecast.safeTurns()));
    return true;
  }

  private void record(double turns) throws IOException {
    // A loop that closed late may have been open for up to the reaction time more.
    double grewWithin =
        last.rates()
            .filter(rates -> rates.open().isReliable())
            .map(
                rates ->
                    rates.openTurns()
                        + (rates.modes().lateTurns(rates.mode()) > 0
                            ? recorder.reactionTurns()
                            : 0))
            .orElse(Double.POSITIVE_INFINITY);
    planned = (long) Math.ceil(turns);
    last = measure();
    if (last.modes().isEmpty() && last.openTurns() > grewWithin) {
      recorder.requireRest();
      throw new BoardException("a mode that was growing has vanished: was the beam lost?");
    }
  }

  private Transient measure() throws IOException {
    progress.report(percent, "opening the loop for " + planned + " turns");
    List<Segment> segments =
        List.of(new Segment(LoopMode.OPEN, planned), new Segment(LoopMode.CLOSED, closedTurns));
    Transient measured = recorder.measure(segments, new byte[0], OptionalInt.empty());
    recorder.notes().integer(SavedTransient.SURVEY, 1);
    forecast.add(measured);
    measured.modes().ifPresent(unstable::add);
    LOG.debug(
        "Open for {} turns, planned {}: {}; {}", measured.openTurns(), planned, measured, forecast);
    return measured;
  }
}
