package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalInt;
import mbfb.driver.BoardException;
import mbfb.driver.RamLayout;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.Baseline;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.analysis.ExponentialFit;

/**
 * Makes sure that the beam needs no feedback, before a tune-up takes the feedback away. A beam that
 * has merely stayed small may still be growing slowly, so any mode that rises must be seen to
 * decay.
 */
final class StabilityCheck {
  /** A mode that grows at 30/s comes out of the noise in this many turns. */
  private static final int TURNS = 8 * RamLayout.MAX_TURNS;

  /**
   * The tune-up leaves the loop open while it loads, reads and analyses. The survey lasts this many
   * times a read and an analysis, so that no mode it misses can come far between two looks.
   */
  private static final double UNWATCHED = 2;

  /**
   * A mode starts from noise, and one that grows at only 15/s stays hidden about one time in seven.
   * So the longest transient is recorded this many times.
   */
  private static final int LOOKS = 3;

  private static final int MAX_TURNS = 4_000_000;
  private static final int DECAY_TURNS = 5000;
  private static final int DRIVE_TURNS = 4000;
  private static final int DRIVE_KICK = 12;

  /** With more modes than this above their baseline, the strongest stand for the rest. */
  private static final int MOST_TESTED = 3;

  private StabilityCheck() {}

  /** Leaves the loop resting open, or fails with the loop as it was. */
  static void require(Recorder recorder, Progress progress) throws IOException {
    LoopControl control = recorder.control();
    Baseline found = recorder.baseline();
    if (control.resting() == LoopMode.CLOSED && found.rms() < recorder.limit()) {
      survey(recorder, progress);
    } else if (control.resting() == LoopMode.CLOSED && !isOutOfControl(recorder)) {
      throw new BoardException(
          "the beam is above TUNEUP:LIMIT, and the feedback may be holding it");
    }

    control.restOpen();
    recorder.takeBaseline();
  }

  /** A feedback whose kicks or samples saturate has lost the beam, and may be what drives it. */
  private static boolean isOutOfControl(Recorder recorder) throws IOException {
    LoopControl control = recorder.control();
    return recorder.baseline().isClipping()
        || recorder.baseline().rms()
            > control.filter().linearRange(control.settings().fsMin(), control.settings().fsMax());
  }

  private static void survey(Recorder recorder, Progress progress) throws IOException {
    GrowthSurvey survey = new GrowthSurvey(recorder, Excitation.CLOSED_TURNS, progress, 5);
    recorder.requireRest();
    int turns = (int) Math.min(MAX_TURNS, Math.max(TURNS, UNWATCHED * recorder.unwatchedTurns()));
    do {
      requireNoGrowth(recorder, survey.last());
    } while (survey.lengthenTowards(turns));
    if (survey.plannedTurns() < turns) {
      recorder.requireRest();
      throw unstable("it rises so fast that the loop cannot stay open for " + turns + " turns");
    }

    Set<Integer> tested = new HashSet<>();
    int looks = 0;
    do {
      Transient last = survey.last();
      requireNoGrowth(recorder, last);
      for (int mode : last.risenModes()) {
        if (tested.size() < MOST_TESTED && tested.add(mode)) {
          requireDecay(recorder, survey, mode, last.modes().orElseThrow().fs(), progress);
        }
      }
    } while (++looks < LOOKS && survey.repeat(turns));
    recorder.requireRest();
  }

  private static void requireNoGrowth(Recorder recorder, Transient measured) throws IOException {
    for (int mode : measured.risenModes()) {
      Optional<ExponentialFit> fit =
          measured.modes().orElseThrow().open(mode).filter(ExponentialFit::hasSign);
      if (fit.isPresent() && fit.get().rate() > 0) {
        recorder.requireRest();
        throw grows(mode, fit.get());
      }
    }
  }

  /** Drives a mode clear of the noise, and measures what it does when it is left alone. */
  private static void requireDecay(
      Recorder recorder, GrowthSurvey survey, int mode, double fs, Progress progress)
      throws IOException {
    AnalysisSettings settings = recorder.control().settings();
    Excitation drive =
        new Excitation(
            true,
            mode,
            Drive.near(fs, settings.revolutionHz()),
            DRIVE_KICK,
            DRIVE_TURNS,
            recorder.limit(),
            settings);
    Recording longest =
        new DrivePlanner(recorder, drive, survey, DECAY_TURNS).lengthen(progress, 10);
    List<Segment> segments =
        List.of(
            new Segment(LoopMode.DRIVE, longest.plannedTurns()),
            new Segment(LoopMode.OPEN, DECAY_TURNS));
    Optional<ExponentialFit> fit =
        recorder
            .measure(segments, drive.kicks(DRIVE_KICK), OptionalInt.of(mode))
            .modes()
            .flatMap(fits -> fits.open(mode))
            .filter(ExponentialFit::hasSign);
    recorder.requireRest();
    if (fit.isEmpty()) {
      throw unstable("mode " + mode + " rises with the loop open, and cannot be seen to decay");
    }
    if (fit.get().rate() > 0) {
      throw grows(mode, fit.get());
    }
  }

  private static BoardException grows(int mode, ExponentialFit fit) {
    return unstable(
        String.format(Locale.ROOT, "mode %d grows at %.0f/s with the loop open", mode, fit.rate()));
  }

  private static BoardException unstable(String evidence) {
    return new BoardException("the beam is unstable: " + evidence);
  }
}
