package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.BeamSpectrum;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.feedback.Recorder.Recording;
import org.jspecify.annotations.Nullable;

/**
 * Opens a closed loop, lets the unstable modes grow, closes it again and fits the rates.
 *
 * @param openTurns how long to open the loop
 * @param maxOpenTurns how long it may stay open while no mode has come out of the noise
 * @param closedTurns how much of the damping to record
 * @param limit the beam's RMS, in counts, at which to close early
 * @param drive what to play first, for a mode that does not grow by itself; null for nothing
 */
public record GrowDamp(
    int openTurns,
    int maxOpenTurns,
    int closedTurns,
    double limit,
    @Nullable Excitation drive,
    double revolutionHz) {
  public static final String NAME = "a grow/damp";

  /** A mode is out of the noise at this many times the quiet beam's RMS, or of one count. */
  private static final double CLEAR_OF_NOISE = 3;

  /** A measurement and its summary in words. */
  public record Result(Transient measured, String summary) {}

  /** Puts everything back at the end. */
  public Result run(Crate crate, Progress progress) throws IOException {
    try (BoardLease lease = crate.lease(NAME)) {
      LoopControl control =
          drive == null
              ? new LoopControl(crate, lease, BoardType.ADC)
              : new LoopControl(crate, lease, BoardType.values());
      LoopStatus status = LoopStatus.of(crate);
      if (status.state() != LoopStatus.State.CLOSED) {
        throw new RefusedException("needs a closed loop, but " + status.message());
      }
      return measure(control, progress);
    }
  }

  private Result measure(LoopControl control, Progress progress) throws IOException {
    Recorder recorder = new Recorder(control);
    String trouble = "";
    for (int attempt = 1; attempt <= Transient.ATTEMPTS; attempt++) {
      progress.report(10, attempt == 1 ? "waiting for a quiet beam" : trouble + ": trying again");
      double quiet = recorder.settle(Loop.CLOSED, 0, limit, Loop.CLOSED);
      if (quiet >= limit) {
        throw new BoardException("the closed loop does not hold the beam below GD:LIMIT");
      }
      progress.report(30, "measuring");
      Recording recording = recorder.record(segments(control, quiet), Loop.CLOSED);
      if (!Transient.isOnTime(recording, closedTurns)) {
        trouble = "the timing overran the buffer";
        continue;
      }
      progress.report(80, "fitting");
      OptionalDouble fs = new BeamSpectrum(recording.capture().samples(), revolutionHz).fs();
      if (fs.isEmpty()) {
        throw tooQuiet(recording);
      }
      GrowDampFit modes = Transient.fit(recording, fs.getAsDouble(), limit, revolutionHz);
      Optional<Transient> measured = Transient.of(recording, modes);
      if (measured.isPresent()) {
        return new Result(measured.get(), summary(measured.get(), recording, attempt));
      }
      if (!recording.fromLast(1).limited() && modes.topMode().isEmpty()) {
        throw tooQuiet(recording);
      }
      trouble = "too little of the transient lay between the noise and saturation";
    }
    throw new BoardException(trouble + ", in " + Transient.ATTEMPTS + " attempts");
  }

  private List<Segment> segments(LoopControl control, double quiet) throws IOException {
    List<Segment> segments = new ArrayList<>();
    if (drive == null) {
      double enough = CLEAR_OF_NOISE * Math.max(1, quiet);
      segments.add(
          new Segment(Loop.OPEN, openTurns, enough, Math.max(openTurns, maxOpenTurns), limit));
    } else {
      control.load(drive.kicks());
      segments.add(new Segment(Commute.PLAY, drive.turns(), Math.min(drive.limit(), limit / 2)));
      segments.add(new Segment(Loop.OPEN, openTurns, limit));
    }
    segments.add(new Segment(Loop.CLOSED, closedTurns, Segment.NO_LIMIT));
    return segments;
  }

  private BoardException tooQuiet(Recording recording) {
    return new BoardException(
        drive == null
            ? "no mode grew out of the noise in %d turns: raise GD:MAX_TURNS, or for a stable mode use GD:DRIVE"
                .formatted(recording.fromLast(1).turns())
            : "the drive lifted no mode out of the noise: check EXCITE:FREQ and EXCITE:AMPLITUDE");
  }

  private String summary(Transient measured, Recording recording, int attempt) {
    String ending = "";
    if (recording.fromLast(1).prolonged()) {
      ending = ", prolonged to let the mode out of the noise";
    } else if (recording.fromLast(1).limited()) {
      ending = ", closed early at the limit";
    }
    return String.format(
        Locale.ROOT,
        "mode %d: growth %.0f/s, damping %.0f/s; open for %d turns%s%s",
        measured.mode(),
        measured.open().rate(),
        -measured.closed().rate(),
        measured.openTurns(),
        ending,
        attempt == 1 ? "" : "; attempt " + attempt);
  }
}
