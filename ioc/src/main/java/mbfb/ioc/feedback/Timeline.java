package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import mbfb.driver.AdcBoard;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.DacBoard;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.crate.RingBuffer;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.feedback.Segment.Span;

/**
 * Takes the DAC through segments, once, while it watches the beam. The watching and switching
 * happen on the bus's thread, so that no other thread has to wake up in time.
 */
final class Timeline {
  /** How long the bus's thread is kept from its other work, unless a segment has just begun. */
  private static final long SLICE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  private static final long REST_NANOS = TimeUnit.MICROSECONDS.toNanos(100);

  /** Looking more often than this would only load the bus. */
  private static final int TURNS_PER_LOOK = 128;

  /** What to do on the bus's thread as soon as the last segment has ended. */
  interface Ending {
    void run(AdcBoard adc, DacBoard dac, Span last) throws IOException;
  }

  private final BoardLease lease;
  private final RingBuffer ring;
  private final List<Segment> segments;
  private final Ending ending;
  private final TurnCounter counter = new TurnCounter();
  private final List<Span> spans = new ArrayList<>();

  /** When the present segment began; negative before the first. */
  private long from = -1;

  private long lookedAt;
  private double rms;
  private double rmsSum;
  private int looks;
  private boolean prolonged;

  // A turn of the RAM from just before the latest switch. Its noise makes it unique.
  private int witnessTurn;
  private byte[] witness = new byte[0];

  /** The ADC must be filling its whole RAM. */
  Timeline(LoopControl control, List<Segment> segments, Ending ending) {
    lease = control.lease();
    this.segments = segments;
    this.ending = ending;
    ring = control.ring(BoardType.ADC);
  }

  List<Span> run() throws IOException {
    while (spans.size() < segments.size()) {
      lease.runWithoutRefresh(this::slice);
    }
    return spans;
  }

  /** The count at a stop address that was read after the run. */
  long turnsAt(int stop) {
    counter.note(stop);
    return counter.turns();
  }

  /**
   * Whether the frozen RAM still holds the moment of the last switch. If it does, no pass of the
   * buffer can have gone uncounted since. For the bus's thread.
   */
  boolean holdsLastSwitch() throws IOException {
    return Arrays.equals(witness, ring.peek(witnessTurn));
  }

  private void slice(AdcBoard adc, DacBoard dac) throws IOException {
    if (adc.read(Field.CLOCK_LOCK) == 0 || dac.read(Field.CLOCK_LOCK) == 0) {
      throw new BoardException("clock lock was lost");
    }
    long start = System.nanoTime();
    while (spans.size() < segments.size() && System.nanoTime() - start < SLICE_NANOS) {
      if (!counter.read(adc)) {
        LockSupport.parkNanos(REST_NANOS);
      } else if (from < 0 ? counter.turns() >= BeamProbe.REACH : endsSegment(adc)) {
        if (spans.size() < segments.size()) {
          begin(adc, dac, segments.get(spans.size()));
          start = System.nanoTime();
        } else {
          ending.run(adc, dac, spans.get(spans.size() - 1));
        }
      } else if (segments.size() == 1) {
        LockSupport.parkNanos(REST_NANOS); // a lone segment has no deadline to spin for
      }
    }
  }

  private void begin(AdcBoard adc, DacBoard dac, Segment segment) throws IOException {
    witnessTurn = Math.floorMod(counter.stop() / RamLayout.WORDS_PER_TURN - 1, RamLayout.MAX_TURNS);
    witness = ring.peek(witnessTurn);
    dac.write(segment.commute().routing());
    counter.read(adc);
    from = counter.turns();
    lookedAt = from - TURNS_PER_LOOK;
    rmsSum = 0;
    looks = 0;
    prolonged = false;
  }

  private boolean endsSegment(AdcBoard adc) throws IOException {
    Segment segment = segments.get(spans.size());
    if (counter.turns() - lookedAt >= TURNS_PER_LOOK) {
      lookedAt = counter.turns();
      rms = BeamProbe.rms(ring, counter.stop(), RamLayout.MAX_TURNS);
      rmsSum += rms;
      looks++;
      counter.read(adc);
    }
    long turns = counter.turns() - from;
    boolean limited = rms >= segment.limit();
    boolean over =
        limited
            || turns >= segment.maxTurns()
            || (turns >= segment.turns() && rms >= segment.enough());
    if (over) {
      spans.add(new Span(from, counter.turns(), rmsSum / looks, limited, prolonged));
    } else {
      prolonged = turns >= segment.turns();
    }
    return over;
  }
}
