package mbfb.ioc.feedback;

import java.io.IOException;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import mbfb.driver.crate.RingBuffer;

/**
 * Reads the beam from five turns of the ADC's RAM. Call it on the bus thread, and only while the
 * firmware allows the RAM to be read.
 *
 * <p>The turns lie at uneven distances, so that their RMS is within 8% for any fs from 2 to 15 kHz.
 * Modes 0 and 240, in which all bunches pass through zero together, scatter more.
 */
final class BeamProbe {
  private static final int[] TURNS_BACK = {1, 24, 51, 147, 229};

  /** Two turns of kicks, a quarter of a typical synchrotron period apart. */
  private static final int[] KICKS_BACK = {1, 42};

  /** The shortest buffer that leaves the oldest of those turns time to be read. */
  static final int MIN_TURNS = 1024;

  static final int REACH = TURNS_BACK[TURNS_BACK.length - 1] + 1;

  private BeamProbe() {}

  /**
   * The RMS of all buckets about their own means, in the RAM's counts, just before a stop address.
   */
  static double rms(RingBuffer ring, int stop, int bufferTurns) throws IOException {
    short[] samples = turns(ring, stop, bufferTurns);
    int count = TURNS_BACK.length;
    long scatter = 0;
    for (int b = 0; b < Machine.BUNCHES; b++) {
      long sum = 0;
      for (int i = b; i < samples.length; i += Machine.BUNCHES) {
        sum += samples[i];
        scatter += (long) count * samples[i] * samples[i];
      }
      scatter -= sum * sum;
    }
    return Math.sqrt((double) scatter / (count * (count - 1) * Machine.BUNCHES));
  }

  /** Returns the five turns before the ADC's stop address, each with bunch 0 first. */
  static short[] turns(RingBuffer ring, int stop, int bufferTurns) throws IOException {
    return read(ring, stop, bufferTurns, TURNS_BACK);
  }

  /** Returns two turns before the DAC's stop address, each with bunch 0 first. */
  static short[] kicks(RingBuffer ring, int stop, int bufferTurns) throws IOException {
    return read(ring, stop, bufferTurns, KICKS_BACK);
  }

  private static short[] read(RingBuffer ring, int stop, int bufferTurns, int[] turnsBack)
      throws IOException {
    short[] samples = new short[turnsBack.length * Machine.BUNCHES];
    int offset = ring.bunchOffset();
    for (int i = 0; i < turnsBack.length; i++) {
      byte[] turn =
          ring.peek(Math.floorMod(stop / RamLayout.WORDS_PER_TURN - turnsBack[i], bufferTurns));
      for (int b = 0; b < Machine.BUNCHES; b++) {
        samples[i * Machine.BUNCHES + b] = turn[(b + offset) % Machine.BUNCHES];
      }
    }
    return samples;
  }
}
