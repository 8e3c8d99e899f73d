package mbfb.sim;

import java.util.Arrays;
import mbfb.driver.Machine;
import org.jspecify.annotations.Nullable;

/** Delays a stream of turns by any number of buckets, as the DAC's FIFO and the cables do. */
final class DelayLine {
  /** This is no longer than the longest delay so far needs, so that it stays in the CPU's cache. */
  private int[] stream = new int[2 * Machine.BUNCHES];

  private final int[] output = new int[Machine.BUNCHES];
  private int position;

  /**
   * Takes one turn, or null for silence, and returns the turn that comes out at the same time. The
   * array is reused.
   */
  int[] pass(@Nullable Turn input, int delay) {
    if (delay > stream.length - Machine.BUNCHES) {
      lengthen(delay / Machine.BUNCHES + 2);
    }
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

  /** Adds silence before the oldest turn. */
  private void lengthen(int turns) {
    int[] longer = new int[turns * Machine.BUNCHES];
    int older = stream.length - position;
    System.arraycopy(stream, 0, longer, 0, position);
    System.arraycopy(stream, position, longer, longer.length - older, older);
    stream = longer;
  }
}
