package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.Locale;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.Drive;

/**
 * Shakes one bunch or one mode from the DAC's RAM, and captures the response. The DAC cannot add
 * these kicks to the feedback's, so the loop is open meanwhile, and the drive is cut short if that
 * would not be safe.
 *
 * @param number the number of the mode, or else of the bunch
 * @param amplitude the amplitude of the kicks, in DAC counts
 * @param limit the beam's RMS, in counts, that is not to be exceeded
 */
public record Excitation(
    boolean ofMode,
    int number,
    Drive drive,
    int amplitude,
    int turns,
    double limit,
    AnalysisSettings settings) {
  public static final String NAME = "an excitation";

  /** The fewest turns with the loop closed from which the damping can be fitted. */
  static final int CLOSED_TURNS = 2000;

  /** Puts everything back at the end, and returns what it did in words. */
  public String run(Crate crate, Progress progress) throws IOException {
    try (BoardLease lease = crate.lease(NAME)) {
      LoopControl control = new LoopControl(crate, lease, settings, BoardType.values());
      LoopStatus.requireStarted(crate, lease);
      progress.report(5, "waiting for a quiet beam");
      Recorder recorder = new Recorder(control, limit, progress);
      if (recorder.baseline().rms() >= limit) {
        throw new BoardException("the beam is above EXCITE:LIMIT even with no drive");
      }
      Recording recording = plan(recorder, 0, progress).lengthen(progress, 60);
      recorder.publish(recording.capture());
      progress.report(90, "checking that the beam is back");
      recorder.requireRest();

      long played = recording.fromLast(0).turns();
      return String.format(
          Locale.ROOT,
          "excited %s %d at %.1f Hz for %d turns%s",
          ofMode ? "mode" : "bunch",
          number,
          drive.hertz(settings.revolutionHz()),
          played,
          played < turns ? ", until the limit" : "");
    }
  }

  /**
   * Returns the planner for the drive, with a survey if the feedback may be holding the beam.
   *
   * @param freeTurns for how long the loop is to stay open after the drive
   */
  DrivePlanner plan(Recorder recorder, int freeTurns, Progress progress) throws IOException {
    boolean held = recorder.control().resting() == LoopMode.CLOSED;
    return new DrivePlanner(
        recorder,
        this,
        held ? new GrowthSurvey(recorder, CLOSED_TURNS, progress, 20) : null,
        freeTurns);
  }

  byte[] kicks(int kick) {
    return ofMode ? drive.mode(number, kick) : drive.bunch(number, kick);
  }
}
