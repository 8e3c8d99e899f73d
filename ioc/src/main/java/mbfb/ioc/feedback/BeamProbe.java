package mbfb.ioc.feedback;

import java.io.IOException;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import mbfb.driver.crate.RingBuffer;

/**
 * The beam's RMS from five turns of the ADC's RAM, read while it records. For the bus's thread.
 *
 * <p>The turns lie at uneven distances, so that the result is within 8% for any fs from 2 to 15
 * kHz. Modes 0 and 240, in which all bunches pass through zero together, scatter more.
 */
final class BeamProbe {
  private static final int[] TURNS_BACK = {1, 24, 51, 147, 229};

  /** The shortest buffer that leaves the oldest of those turns time to be read. */
  static final int MIN_TURNS = 1024;

  static final int REACH = TURNS_BACK[TURNS_BACK.length - 1] + 1;

  private BeamProbe() {}

  /** The RMS of all buckets about their own means, in counts, just before a stop address. */
  static double rms(RingBuffer ring, int stop, int bufferTurns) throws IOException {
    int[] sums = new int[Machine.BUNCHES];
    long squares = 0;
    for (int back : TURNS_BACK) {
      byte[] turn = ring.peek(Math.floorMod(stop / RamLayout.WORDS_PER_TURN - back, bufferTurns));
      for (int b = 0; b < Machine.BUNCHES; b++) {
        sums[b] += turn[b];
        squares += (long) turn[b] * turn[b];
      }
    }
    int count = TURNS_BACK.length;
    long scatter = squares * count;
    for (int sum : sums) {
      scatter -= (long) sum * sum;
    }
    return Math.sqrt((double) scatter / (count * (count - 1) * Machine.BUNCHES));
  }
}
