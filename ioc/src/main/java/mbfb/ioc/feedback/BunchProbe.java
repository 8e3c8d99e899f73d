package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.List;
import mbfb.driver.BoardException;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.BunchResponse;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.ioc.analysis.ScanCurve;
import mbfb.ioc.export.DataFile;
import mbfb.ioc.export.DataReader;
import org.jspecify.annotations.Nullable;

/** Drives one bunch in the same way at each step of a timing scan, and measures its answer. */
public final class BunchProbe {
  private static final int TURNS = 3000;

  /** A bunch that swings further than this, in counts, is about to leave the ADC's range. */
  private static final double LARGEST = 80;

  /** The bunch to drive, and the amplitude of its kicks in DAC counts. */
  public record Settings(int bunch, int amplitude) {}

  /**
   * What the analysis of one drive has to know that its samples do not show.
   *
   * @param tune the drive's cycles per turn
   * @param turns the length of the drive
   * @param end the turn of the capture at which it ends
   */
  private record Plan(int bunch, double tune, int turns, int end) {
    static Plan read(DataReader notes) throws IOException {
      return new Plan(
          notes.whole("bunch", 0, Machine.BUNCHES - 1),
          notes.number("tune"),
          (int) notes.number("turns"),
          (int) notes.number("end"));
    }

    void addTo(DataFile notes) {
      notes.integer("bunch", bunch).real("tune", tune).integer("turns", turns).integer("end", end);
    }

    BunchResponse analyse(short[] samples, LoopFilter filter, double revolutionHz) {
      return BunchResponse.of(
          samples, bunch, tune, turns, end, filter.ramGain(tune * revolutionHz));
    }
  }

  private final Recorder recorder;
  private final Excitation excitation;
  private final double tune;
  private final long turns;

  /**
   * Finds for how long the bunch may be driven.
   *
   * @param survey tells for how long the loop may be open, or is null if the loop rests open anyway
   */
  BunchProbe(
      Recorder recorder,
      Settings probe,
      double fs,
      @Nullable GrowthSurvey survey,
      Progress progress)
      throws IOException {
    this.recorder = recorder;
    AnalysisSettings settings = recorder.control().settings();
    Drive drive = Drive.ofOnePeriod(fs, settings.revolutionHz());
    tune = 1.0 / drive.turns();
    excitation =
        new Excitation(
            false, probe.bunch(), drive, probe.amplitude(), TURNS, recorder.limit(), settings);
    turns = new DrivePlanner(recorder, excitation, survey, 0).lengthen(progress, 12).plannedTurns();
    if (turns < BunchResponse.shortestDrive(tune)) {
      recorder.requireRest();
      throw new BoardException("the beam is too unstable for one bunch to be driven long enough");
    }
  }

  /**
   * Returns the bunch's gain in amplitude as the figure, and that of its neighbours as the second.
   */
  ScanCurve.Point measure(double setting) throws IOException {
    Recording recording =
        recorder.record(
            List.of(new Segment(LoopMode.DRIVE, turns)), excitation.kicks(excitation.amplitude()));
    recorder.publish(recording.capture());
    recorder.requireRest();
    int end =
        Math.min(recording.capture().turns(), recording.turnOf(recording.fromLast(0).until()));
    if (end < turns) {
      throw new BoardException("the computer froze the buffer too late to show the drive");
    }
    Plan plan = new Plan(excitation.number(), tune, (int) turns, end);
    plan.addTo(recorder.notes());
    BunchResponse response =
        plan.analyse(
            recording.samples(), recorder.control().filter(), excitation.settings().revolutionHz());
    if (response.amplitude() * recorder.baseline().ramGain() > LARGEST) {
      throw new BoardException("the driven bunch swings too far: lower EXCITE:AMPLITUDE");
    }
    return point(setting, response);
  }

  static ScanCurve.Point recompute(SavedTransient saved, double setting) throws IOException {
    DataReader notes = saved.notes();
    return point(
        setting,
        Plan.read(notes).analyse(notes.samples("samples"), saved.filter(), saved.revolutionHz()));
  }

  private static ScanCurve.Point point(double setting, BunchResponse response) {
    // The signal is flat at its peak, and the spill tells the best timing much more sharply.
    double merit = response.gain() - response.spill();
    return new ScanCurve.Point(setting, response.gain(), response.noise(), response.spill(), merit);
  }
}
