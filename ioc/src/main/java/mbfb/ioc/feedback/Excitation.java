package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.feedback.Segment.Span;

/**
 * Shakes one bunch or one mode from the DAC's RAM, and captures the response. The DAC cannot add
 * these kicks to the feedback's, so the loop is open meanwhile.
 *
 * @param number of the mode, or else of the bunch
 * @param amplitude of the kicks, in DAC counts
 * @param limit the beam's RMS, in counts, at which to end early
 */
public record Excitation(
    boolean ofMode,
    int number,
    Drive drive,
    int amplitude,
    int turns,
    double limit,
    double revolutionHz) {
  public static final String NAME = "an excitation";

  /** Puts everything back at the end, and returns what it did in words. */
  public String run(Crate crate, Progress progress) throws IOException {
    try (BoardLease lease = crate.lease(NAME)) {
      LoopControl control = new LoopControl(crate, lease, BoardType.ADC, BoardType.DAC);
      if (!control.foundStarted()) {
        throw new RefusedException(LoopStatus.of(crate).message());
      }
      return run(control, progress);
    }
  }

  byte[] kicks() {
    return ofMode ? drive.mode(number, amplitude) : drive.bunch(number, amplitude);
  }

  private String run(LoopControl control, Progress progress) throws IOException {
    control.savePlayback();
    Commute resting = control.foundClosed() ? Commute.PASS : Loop.OPEN;
    Recorder recorder = new Recorder(control);
    // A wait of one buffer leaves no seam in the capture, however soon the limit comes.
    recorder.hold(new Segment(resting, RamLayout.MAX_TURNS, Segment.NO_LIMIT));
    progress.report(20, "loading the DAC's RAM");
    control.load(kicks());
    progress.report(40, "exciting");
    Span span =
        recorder.record(List.of(new Segment(Commute.PLAY, turns, limit)), resting).fromLast(0);
    return String.format(
        Locale.ROOT,
        "excited %s %d at %.1f Hz for %d turns%s",
        ofMode ? "mode" : "bunch",
        number,
        drive.hertz(revolutionHz),
        span.turns(),
        span.limited() ? ", until the limit" : "");
  }
}
