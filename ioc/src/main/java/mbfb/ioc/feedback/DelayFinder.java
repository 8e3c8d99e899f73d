package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.List;
import java.util.OptionalInt;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.analysis.Series;

/**
 * Finds the bunch delay. It kicks one place of the DAC's turn and sees which place of the ADC's
 * turn swings, since the feedback's kick for a place takes the same way. The loop must be resting
 * open.
 */
final class DelayFinder {
  /** These are tried in turn, since a kick may land in the gap of the fill. */
  private static final int[] BUCKETS = {0, 160, 320, 80, 240, 400};

  /** The bunch must have risen this many times as much as any other, in power. */
  private static final double CLEAR_LEAD = 4;

  private final LoopControl control;
  private final Recorder recorder;

  DelayFinder(Recorder recorder) {
    this.recorder = recorder;
    control = recorder.control();
  }

  /**
   * Restarts the boards with the shortest delay that is whole turns from this one and that the
   * DAC's FIFO accepts, and returns that delay.
   */
  int restartWith(int delay) throws IOException {
    for (int next = Math.floorMod(delay, Machine.BUNCHES);
        next <= Field.DELAY.max();
        next += Machine.BUNCHES) {
      if (control.restartOpen(next)) {
        return next;
      }
    }
    throw new BoardException("the DAC's FIFO overflows at every delay");
  }

  /** Returns how many buckets to add to the present delay. */
  int correction(Drive drive, int amplitude, int turns) throws IOException {
    for (int bucket : BUCKETS) {
      // A restart after the last drive may have renumbered the bunches.
      recorder.takeBaseline();
      Recording recording =
          recorder.record(
              List.of(new Segment(LoopMode.DRIVE, turns)), drive.bunch(bucket, amplitude));
      OptionalInt swinging = swinging(recorder.baseline().bunchExcess(recording.samples()));
      if (swinging.isPresent()) {
        return place(BoardType.DAC, bucket) - place(BoardType.ADC, swinging.getAsInt());
      }
    }
    throw new BoardException("no bunch answers to the kicker: check the amplifier and the cables");
  }

  private int place(BoardType board, int bunch) {
    return bunch + control.ring(board).bunchOffset();
  }

  private static OptionalInt swinging(double[] excess) {
    double floor = Math.max(1, Series.median(excess));
    int top = Series.indexOfMax(excess);
    double lead = excess[top] - floor;
    excess[top] = 0;
    double runnerUp = excess[Series.indexOfMax(excess)] - floor;
    return lead > floor && lead > CLEAR_LEAD * runnerUp ? OptionalInt.of(top) : OptionalInt.empty();
  }
}
