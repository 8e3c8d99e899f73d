package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.Role;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.BunchSpectra;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.analysis.FillGap;
import mbfb.ioc.analysis.NoiseSpectrum;

/**
 * Finds the gap in the fill, and numbers the bunches from it. It watches the beam at rest first.
 *
 * @param mayDrive whether to drive all bunches gently if the beam at rest shows no gap
 */
public record GapSearch(boolean mayDrive, WatchSettings settings) {
  public static final String NAME = "the search for the gap";

  /** This drive moves a usual beam by some counts, and is too short to need an exact frequency. */
  private static final int KICK = 16;

  private static final int DRIVE_TURNS = 1500;

  /** The beam rings with the loop open for this long, of which the last 1,024 turns are used. */
  private static final int RINGING_TURNS = 1100;

  /** Whether the boards run, and the kicker gets either the feedback's kicks or none. */
  public static boolean isPossible(LoopStatus status) {
    return status.state() == LoopStatus.State.CLOSED || status.state() == LoopStatus.State.OPEN;
  }

  /** Returns the gap in the new numbering. After a failure the offsets are as they were. */
  public FillGap run(Crate crate, BunchNumbering numbering, Progress progress) throws IOException {
    try (BoardLease lease = crate.lease(NAME)) {
      BoardType[] rams = mayDrive ? BoardType.values() : new BoardType[] {ADC};
      LoopControl control = new LoopControl(crate, lease, settings.analysis(), rams);
      LoopStatus status = LoopStatus.of(crate);
      if (!isPossible(status)) {
        throw new RefusedException("needs running boards, but " + status.message());
      }
      if (settings.lacksCurrent()) {
        throw new RefusedException(WatchSettings.NO_CURRENT);
      }
      progress.report(10, "watching the beam");
      Recorder recorder = new Recorder(control, settings.limit(), progress);
      Capture capture = recorder.watch(NoiseSpectrum.TURNS);
      FillGap gap =
          FillGap.atRest(spectra(capture), statistics(capture), crate.firmware().adcRamAfterIir());
      if (!gap.isKnown() && mayDrive) {
        capture = ring(recorder, progress);
        gap = FillGap.ringing(spectra(capture), statistics(capture), settings.loopHz());
      }
      if (!gap.isKnown()) {
        boolean driveMayHelp = !mayDrive && gap.doubt().equals(FillGap.NO_GAP);
        throw new BoardException(gap.doubt() + (driveMayHelp ? "; FILL:DRIVE may show it" : ""));
      }
      int selected =
          numbering.movedSelection(capture, gap).orElse(lease.found(ADC).get(Field.BUNCH_SELECT));
      // After a drive, closing the lease could restart the boards and so undo the numbering.
      lease.write(
          lease
              .found()
              .only(Role.TUNING, Role.ROUTING)
              .with(ADC, Map.of(Field.BUNCH_SELECT, selected)));
      lease.commit();
      FillGap numbered = numbering.set(capture, gap);
      numbering.keepSelection(selected);
      return numbered;
    }
  }

  /**
   * Records the ringing after a drive. Some firmware restarts between the two, so the record has
   * the new bunch numbers.
   */
  private Capture ring(Recorder recorder, Progress progress) throws IOException {
    if (recorder.baseline().rms() >= settings.limit()) {
      throw new BoardException("no gap shows, and the beam is above BEAM:LIMIT with no drive");
    }
    Drive drive = Drive.ofOnePeriod(settings.loopHz(), settings.analysis().revolutionHz());
    Excitation excitation =
        new Excitation(true, 0, drive, KICK, DRIVE_TURNS, settings.limit(), settings.analysis());
    long turns =
        excitation.plan(recorder, RINGING_TURNS, progress).lengthen(progress, 50).plannedTurns();
    Recording recording =
        recorder.record(
            List.of(new Segment(LoopMode.DRIVE, turns), new Segment(LoopMode.OPEN, RINGING_TURNS)),
            excitation.kicks(KICK));
    progress.report(90, "checking that the beam is back");
    recorder.requireRest();
    return recording.capture().newest(RINGING_TURNS);
  }

  private BunchSpectra spectra(Capture capture) {
    return new BunchSpectra(capture.samples(), settings.analysis().revolutionHz());
  }

  private static BunchStatistics statistics(Capture capture) {
    return new BunchStatistics(capture.samples());
  }
}
