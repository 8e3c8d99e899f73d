package mbfb.ioc.feedback;

import java.time.Instant;
import java.util.Optional;
import mbfb.driver.Firmware;
import mbfb.driver.crate.Capture;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.ioc.feedback.Recorder.Recording;
import mbfb.ioc.feedback.Segment.Span;

/**
 * One measured grow/damp, with the fits of its strongest mode.
 *
 * @param openTurns how long the loop was open, which may be more than the capture shows
 */
public record Transient(
    Instant time,
    GrowDampFit modes,
    int mode,
    ExponentialFit open,
    ExponentialFit closed,
    long openTurns) {
  /** How often a measurement is tried whose timing the computer keeps missing. */
  static final int ATTEMPTS = 12;

  /** Covers the longest bunch delay, and a simulator that notices a write a little late. */
  private static final int SWITCH_TURNS = 64;

  /** A freeze that is later than this has cost too much of the growth. */
  private static final int LATE_TURNS = 1500;

  /** Whether the freeze came in time, after a last segment that should have had this many turns. */
  static boolean isOnTime(Recording recording, int closedTurns) {
    return recording.timed()
        && recording.end() - recording.fromLast(1).until() <= closedTurns + LATE_TURNS;
  }

  /**
   * Fits a recording whose last two segments had the loop open and closed.
   *
   * @param limit the beam's RMS, in counts, up to which its growth is taken to be linear
   */
  static GrowDampFit fit(Recording recording, double fs, double limit, double revolutionHz) {
    Span open = recording.fromLast(1);
    Capture capture = recording.capture();
    return new GrowDampFit(
        capture.samples(),
        fs,
        revolutionHz,
        new GrowDampFit.Timing(
            recording.turnOf(open.from()) + SWITCH_TURNS,
            recording.turnOf(open.until()),
            recording.turnOf(recording.fromLast(0).from()) + SWITCH_TURNS),
        2 * limit,
        LoopFilter.of(capture.registers(), Firmware.DEFAULT, revolutionHz).linearRange(fs));
  }

  /** Empty unless one mode stands out and has both fits. */
  static Optional<Transient> of(Recording recording, GrowDampFit modes) {
    if (modes.topMode().isEmpty()) {
      return Optional.empty();
    }
    int top = modes.topMode().getAsInt();
    if (modes.open(top).isEmpty() || modes.closed(top).isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        new Transient(
            recording.capture().time(),
            modes,
            top,
            modes.open(top).get(),
            modes.closed(top).get(),
            recording.fromLast(1).turns()));
  }
}
