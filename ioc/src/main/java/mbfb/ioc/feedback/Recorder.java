package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Pause;
import mbfb.driver.RamLayout;
import mbfb.driver.crate.Capture;
import mbfb.ioc.feedback.Segment.Span;

/** Waits for the beam and records it, for a procedure. */
final class Recorder {
  /** The beam has settled when one buffer's RMS is no less than this share of the one before. */
  private static final double STILL_FALLING = 0.9;

  /** A beam that starts above the limit may decay, but not grow by this factor. */
  private static final double SURELY_GROWING = 2.5;

  private static final int GLANCE_TURNS = 1024;

  /** A crate simulated behind a mapped file takes a moment to notice a freeze. */
  private static final int FREEZE_MILLIS = 5;

  private final LoopControl control;

  /**
   * The end of some segments.
   *
   * @param end the count of turns at the end of the capture
   * @param timed whether the capture surely reaches back to the start of the last segment
   */
  record Recording(Capture capture, List<Span> spans, long end, boolean timed) {
    /** Where in the capture a count of turns lies; negative if before its start. */
    int turnOf(long count) {
      return (int) (capture.turns() - (end - count));
    }

    Span fromLast(int back) {
      return spans.get(spans.size() - 1 - back);
    }
  }

  /** Sets the ADC to fill its whole RAM. */
  Recorder(LoopControl control) throws IOException {
    control.recordAll();
    this.control = control;
  }

  void hold(Segment segment) throws IOException {
    watch(segment, (adc, dac, last) -> {});
  }

  /**
   * Holds the DAC in one mode until the beam has stopped getting quieter, and for at least two
   * buffers.
   *
   * @param fallback the mode to go to at once if the beam grows past the limit
   * @return the beam's RMS in counts, which is the limit or more if it did not settle below that
   */
  double settle(Commute commute, int minTurns, double limit, Commute fallback) throws IOException {
    Timeline.Ending ending =
        (adc, dac, last) -> {
          if (last.limited()) {
            dac.write(fallback.routing());
          }
        };
    double lowest = watch(new Segment(commute, GLANCE_TURNS, Segment.NO_LIMIT), ending).rms();
    double previous = Double.POSITIVE_INFINITY;
    for (long turns = RamLayout.MAX_TURNS; ; turns += RamLayout.MAX_TURNS) {
      Segment buffer =
          new Segment(commute, RamLayout.MAX_TURNS, Math.max(limit, SURELY_GROWING * lowest));
      Span span = watch(buffer, ending);
      if (span.limited()) {
        return buffer.limit();
      }
      if (span.rms() >= STILL_FALLING * previous && (turns >= minTurns || span.rms() >= limit)) {
        return span.rms();
      }
      previous = span.rms();
      lowest = Math.min(lowest, previous);
    }
  }

  /** Runs the segments, freezes the ADC's RAM, puts the DAC into a mode, and captures. */
  Recording record(List<Segment> segments, Commute after) throws IOException {
    Timeline timeline =
        new Timeline(
            control,
            segments,
            (adc, dac, last) -> {
              adc.write(Field.COMMUTE, Commute.PASS.bits());
              dac.write(after.routing());
            });
    List<Span> spans = timeline.run();
    Pause.millis(FREEZE_MILLIS);
    Capture capture = control.ring(BoardType.ADC).captureFrozen(control.lease());
    AtomicBoolean timed = new AtomicBoolean();
    control
        .lease()
        .run(
            (adc, dac) -> {
              if (dac.read(Field.FIFO_OVERFLOW) != 0) {
                throw new BoardException("the DAC's FIFO overflows");
              }
              timed.set(timeline.holdsLastSwitch());
              adc.write(Field.COMMUTE, Commute.PASS_AND_RECORD.bits());
            });
    return new Recording(
        capture, spans, timeline.turnsAt(capture.registers().get(Field.STOP_ADDR)), timed.get());
  }

  private Span watch(Segment segment, Timeline.Ending ending) throws IOException {
    return new Timeline(control, List.of(segment), ending).run().get(0);
  }
}
