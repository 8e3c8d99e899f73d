package mbfb.ioc.analysis;

import java.util.Set;
import java.util.stream.IntStream;
import mbfb.driver.Machine;

/**
 * Finds motion that is confined to a short part of a capture, such as a kick or a beam dump. A
 * windowed spectrum misses that at either end.
 *
 * <p>Each bucket's turns are summed in groups, and each sum is subtracted from the next. That is a
 * band-pass for a few kHz which suppresses offsets, mains lines and most of the noise.
 */
final class Bursts {
  private static final int GROUP = 32;
  private static final int GROUPS_PER_BLOCK = 8;

  /** A steady oscillation varies by a factor of 2 from block to block, and several by more. */
  private static final double OVER_MEDIAN = 8;

  /** Motion with less than this RMS, in counts, is never a burst. */
  private static final double LEAST_RMS = 0.2;

  private Bursts() {}

  /** Whether any block of 256 turns has far more power than most others. */
  static boolean found(short[] samples, Set<Integer> excluded) {
    int groups = samples.length / Machine.BUNCHES / GROUP;
    double[] blocks = new double[(groups - 1) / GROUPS_PER_BLOCK];
    if (blocks.length < 3) {
      return false;
    }
    int[] buckets =
        IntStream.range(0, Machine.BUNCHES).filter(b -> !excluded.contains(b)).toArray();
    int[] newer = sum(samples, 0);
    for (int back = 1; back < groups; back++) {
      int[] older = sum(samples, back);
      for (int b : buckets) {
        double step = newer[b] - older[b];
        blocks[Math.min(blocks.length - 1, (back - 1) / GROUPS_PER_BLOCK)] += step * step;
      }
      newer = older;
    }
    double least = Math.pow(LEAST_RMS * GROUP, 2) * GROUPS_PER_BLOCK * buckets.length;
    return blocks[Series.indexOfMax(blocks)] > OVER_MEDIAN * Series.median(blocks) + least;
  }

  /** Sums each bucket over one group. The groups are counted back from the newest. */
  private static int[] sum(short[] samples, int back) {
    int[] sums = new int[Machine.BUNCHES];
    int end = samples.length - back * GROUP * Machine.BUNCHES;
    for (int first = end - GROUP * Machine.BUNCHES; first < end; first += Machine.BUNCHES) {
      for (int b = 0; b < Machine.BUNCHES; b++) {
        sums[b] += samples[first + b];
      }
    }
    return sums;
  }
}
