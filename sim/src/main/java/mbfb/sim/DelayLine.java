package mbfb.sim;

import java.util.Arrays;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import org.jspecify.annotations.Nullable;

/** Delays a stream of turns by any number of buckets, as the DAC's FIFO and the cables do. */
final class DelayLine {
  /**
   * This has room for the longest delay that the register can hold, plus one turn of cable and the
   * turn that is coming in.
   */
  private final int[] stream =
      new int[(Field.DELAY.mask() / Machine.BUNCHES + 3) * Machine.BUNCHES];

  private final int[] output = new int[Machine.BUNCHES];
  private int position;

  /**
   * Takes one turn, or null for silence, and returns the turn that comes out at the same time. The
   * array is reused.
   */
  int[] pass(@Nullable Turn input, int delay) {
    if (input == null) {
      Arrays.fill(stream, position, position + Machine.BUNCHES, 0);
    } else {
      System.arraycopy(input.counts(), 0, stream, position, Machine.BUNCHES);
    }
    int from = Math.floorMod(position - delay, stream.length);
    int beforeWrap = Math.min(Machine.BUNCHES, stream.length - from);
    System.arraycopy(stream, from, output, 0, beforeWrap);
    System.arraycopy(stream, 0, output, beforeWrap, Machine.BUNCHES - beforeWrap);
    position = (position + Machine.BUNCHES) % stream.length;
    return output;
  }
}
