package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.List;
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
  /**
   * These are tried in turn, since a kick may land in the gap of the fill, or on a bunch whose own
   * fs is far from the drive's.
   */
  private static final int[] BUCKETS = {0, 160, 320, 80, 240, 400, 40, 200, 360, 120, 280, 440};

  /** The bunch must have risen this many times as much as any other, in power. */
  private static final double CLEAR_LEAD = 4;

  /**
   * RF noise alone can raise the power of a bunch with an fs of its own several times. So a rise by
   * less than this factor counts only if a kick a few buckets on gives the same delay.
   */
  private static final double BEYOND_NOISE = 20;

  private static final int FEW_BUCKETS = 4;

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
      Answer answer = kick(bucket, drive, amplitude, turns);
      if (answer.leads()
          && (answer.rise() > BEYOND_NOISE
              || kick(bucket + FEW_BUCKETS, drive, amplitude, turns).correction()
                  == answer.correction())) {
        return answer.correction();
      }
    }
    throw new BoardException(
        "no single bunch answers clearly to the kicker: raise TUNEUP:LIMIT, or check the amplifier and the cables");
  }

  /**
   * What the bunch that rose most says.
   *
   * @param rise its power over that in the baseline
   * @param leads whether it rose clearly more than any other
   */
  private record Answer(int correction, double rise, boolean leads) {}

  private Answer kick(int bucket, Drive drive, int amplitude, int turns) throws IOException {
    // A restart after the last drive may have renumbered the bunches.
    recorder.takeBaseline();
    Recording recording =
        recorder.record(
            List.of(new Segment(LoopMode.DRIVE, turns)), drive.bunch(bucket, amplitude));
    double[] excess = recorder.baseline().bunchExcess(recording.samples());
    double floor = Math.max(1, Series.median(excess));
    int top = Series.indexOfMax(excess);
    double rise = excess[top];
    double lead = rise - floor;
    excess[top] = 0;
    double runnerUp = excess[Series.indexOfMax(excess)] - floor;
    return new Answer(
        Math.floorMod(place(BoardType.DAC, bucket) - place(BoardType.ADC, top), Machine.BUNCHES),
        rise,
        lead > floor && lead > CLEAR_LEAD * runnerUp);
  }

  private int place(BoardType board, int bunch) {
    return bunch + control.ring(board).bunchOffset();
  }
}
