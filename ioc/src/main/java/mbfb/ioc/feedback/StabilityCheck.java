package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;
import mbfb.driver.BoardException;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.Baseline;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.analysis.Series;

/**
 * Makes sure that the beam needs no feedback, before a tune-up takes the feedback away. A beam that
 * has merely stayed small may still be growing slowly, so the mode that stands highest, and any
 * that rises, must be seen to decay.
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
   * A mode starts from noise, perhaps very low, so the longest transient is recorded this often.
   */
  private static final int LOOKS = 2;

  private static final int MAX_TURNS = 4_000_000;
  private static final int DECAY_TURNS = 5000;
  private static final int DRIVE_TURNS = 4000;
  private static final int DRIVE_KICK = 12;

  /** With more modes than this above their baseline, the strongest stand for the rest. */
  private static final int MOST_TESTED = 3;

  private StabilityCheck() {}

  /** Leaves the loop resting open, or fails with the loop as it was. */
  static void require(Recorder recorder, String limitName, Progress progress) throws IOException {
    LoopControl control = recorder.control();
    Baseline found = recorder.baseline();
    if (control.resting() == LoopMode.CLOSED && found.rms() < recorder.limit()) {
      survey(recorder, progress);
    } else if (control.resting() == LoopMode.CLOSED && !isOutOfControl(recorder)) {
      throw new BoardException(
          "the beam is above " + limitName + ", and the feedback may be holding it");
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
      throw new BoardException(doubt("it rises too fast for " + turns + " turns of open loop"));
    }

    double[] power = new double[Machine.BUNCHES];
    double fs = Double.NaN;
    int looks = 0;
    do {
      requireNoGrowth(recorder, survey.last());
      GrowDampFit fits = survey.last().modes().orElse(null);
      for (int mode = 0; fits != null && mode < power.length; mode++) {
        power[mode] += Math.pow(fits.peaks()[mode] / fits.level(mode), 2);
        fs = fits.fs();
      }
    } while (++looks < LOOKS && survey.repeat(turns));

    // A slow mode need not have risen clear of the noise, but it is almost surely the highest.
    Set<Integer> risen = survey.forecast().modes();
    int highest = Series.indexOfMax(power);
    List<Integer> suspects =
        IntStream.range(0, power.length)
            .filter(mode -> power[mode] > 0 && (mode == highest || risen.contains(mode)))
            .boxed()
            .sorted(Comparator.comparingDouble(mode -> -power[mode]))
            .limit(MOST_TESTED)
            .toList();
    for (int mode : suspects) {
      Optional<ExponentialFit> fit = driveAndRelease(recorder, survey, mode, fs, progress);
      if (fit.isPresent() && fit.get().rate() > 0) {
        throw grows(mode, fit.get());
      }
      if (fit.isEmpty() && risen.contains(mode)) {
        throw new BoardException(doubt("mode " + mode + " cannot be seen to decay"));
      }
    }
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

  /** Drives a mode clear of the noise, and returns its free motion if that has a clear sign. */
  private static Optional<ExponentialFit> driveAndRelease(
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
    Recording longest;
    try {
      longest = new DrivePlanner(recorder, drive, survey, DECAY_TURNS).lengthen(progress, 10);
    } catch (UnsafeDriveException e) {
      throw new BoardException(doubt("mode " + mode + " cannot be seen to decay"), e);
    }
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
    return fit;
  }

  private static BoardException grows(int mode, ExponentialFit fit) {
    return new BoardException(
        String.format(
            Locale.ROOT,
            "the beam is unstable: mode %d grows at %.0f/s with the loop open",
            mode,
            fit.rate()));
  }

  /** With a spread of fs, noise makes stable modes rise too, so a rise alone proves no growth. */
  private static String doubt(String evidence) {
    return "the beam may be unstable: "
        + evidence
        + "; lower the current, or open the loop first if you know that the beam is stable";
  }
}
