package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.Set;
import mbfb.driver.Machine;

/** Recognises samples that make no sense as what the configuration takes them for. */
public final class Misreading {
  private static final Set<Integer> NONE = Set.of();

  /** Fewer turns do not give the buckets' means well enough to recognise the IIR's output. */
  private static final int IIR_TURNS = 1000;

  private Misreading() {}

  /**
   * Says what is wrong with some turns of the ADC, in at most 39 characters. The result is empty
   * unless the evidence is plain.
   */
  public static String of(short[] samples, BunchStatistics statistics, RamScale scale) {
    if (isOtherCoding(samples, statistics)) {
      return "the samples have the other coding";
    }
    return !scale.afterIir() && isIirOutput(samples, statistics)
        ? "the ADC's RAM holds the IIR's output"
        : "";
  }

  /**
   * In the wrong coding, a sample that crosses zero jumps from one rail to the other, so the other
   * coding has far less motion. That is also true of samples that clip nearly all the time.
   */
  private static boolean isOtherCoding(short[] samples, BunchStatistics statistics) {
    double rms = statistics.totalRms();
    if (rms < 10 || statistics.clipping(NONE) > 90) {
      return false;
    }
    short[] flipped = new short[samples.length];
    for (int i = 0; i < samples.length; i++) {
      flipped[i] = (byte) (samples[i] ^ Byte.MIN_VALUE);
    }
    return new BunchStatistics(flipped).totalRms() < rms / 8;
  }

  /**
   * The IIR removes every offset, and dropping its low bits then leaves each bucket's mean at -0.5.
   * It also smooths the noise, which in raw samples changes from each turn to the next.
   */
  private static boolean isIirOutput(short[] samples, BunchStatistics statistics) {
    if (statistics.turns() < IIR_TURNS
        || statistics.clipping(NONE) > 0 // Clipping at both rails gives the same means.
        || statistics.spreadOfMeans() > 0.1 + statistics.totalRms() / 50
        || Math.abs(Arrays.stream(statistics.mean()).average().orElse(0) + 0.5) > 0.2) {
      return false;
    }
    long steps = 0;
    for (int i = Machine.BUNCHES; i < samples.length; i++) {
      long step = (long) samples[i] - samples[i - Machine.BUNCHES];
      steps += step * step;
    }
    // Raw noise fails this if it is all the motion, or if it exceeds half a count.
    double motion = Math.pow(statistics.totalRms(), 2);
    return (double) steps / samples.length < Math.min(motion, 0.5 + motion / 100);
  }
}
