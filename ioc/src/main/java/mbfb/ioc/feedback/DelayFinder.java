package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.atomic.AtomicBoolean;
import mbfb.driver.AdcBoard;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.Pause;
import mbfb.driver.RamLayout;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.analysis.Series;

/**
 * Finds the bunch delay. It kicks one place of the DAC's turn and sees which place of the ADC's
 * turn swings: the feedback's kick for that place takes the same way.
 */
final class DelayFinder {
  /** Tried in turn, since a kick may land in the gap of the fill. */
  private static final int[] BUCKETS = {0, 160, 320, 80, 240, 400};

  /** How many times the runner-up's power the bunch must have. */
  private static final double CLEAR_LEAD = 4;

  private final LoopControl control;
  private final Recorder recorder;

  DelayFinder(LoopControl control, Recorder recorder) {
    this.control = control;
    this.recorder = recorder;
  }

  /**
   * Restarts the boards with the shortest delay that is whole turns from this one and that the
   * DAC's FIFO accepts. The taps must be zero: the FIFO is only fed while the loop is closed.
   */
  int restartWith(int delay) throws IOException {
    for (int next = Math.floorMod(delay, Machine.BUNCHES);
        next <= Field.DELAY.max();
        next += Machine.BUNCHES) {
      int tried = next;
      control.lease().run((adc, dac) -> adc.write(Field.DELAY, tried));
      control.restart(Loop.OPEN);
      if (fifoAccepts()) {
        return tried;
      }
    }
    throw new BoardException("the DAC's FIFO overflows at every delay");
  }

  /** The buckets to add to the present delay. The beam must be quiet, with the loop open. */
  int correction(Drive drive, int amplitude, double limit) throws IOException {
    for (int bucket : BUCKETS) {
      control.load(drive.bunch(bucket, amplitude));
      Segment shake = new Segment(Commute.PLAY, 2 * RamLayout.MAX_TURNS, limit);
      short[] samples = recorder.record(List.of(shake), Loop.OPEN).capture().samples();
      OptionalInt swinging = swinging(new BunchStatistics(samples).rms());
      if (swinging.isPresent()) {
        return place(BoardType.DAC, bucket) - place(BoardType.ADC, swinging.getAsInt());
      }
    }
    throw new BoardException("no bunch answers to the kicker: check the amplifier and the cables");
  }

  /** Quietly, since an overflow that is looked for is no cause for an alarm. */
  private boolean fifoAccepts() throws IOException {
    AtomicBoolean overflows = new AtomicBoolean();
    control
        .lease()
        .runWithoutRefresh(
            (adc, dac) -> {
              dac.write(Loop.CLOSED.routing());
              Pause.millis(AdcBoard.TRIGGER_HOLD_MILLIS);
              overflows.set(dac.read(Field.FIFO_OVERFLOW) != 0);
              dac.write(Loop.OPEN.routing());
            });
    return !overflows.get();
  }

  private int place(BoardType board, int bunch) {
    return bunch + control.ring(board).bunchOffset();
  }

  private static OptionalInt swinging(double[] rms) {
    double[] power = Arrays.stream(rms).map(value -> value * value).toArray();
    double floor = Series.median(power);
    int top = Series.indexOfMax(power);
    double lead = power[top] - floor;
    power[top] = 0;
    double runnerUp = power[Series.indexOfMax(power)] - floor;
    return lead > floor && lead > CLEAR_LEAD * runnerUp ? OptionalInt.of(top) : OptionalInt.empty();
  }
}
