package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.Set;
import java.util.stream.IntStream;
import mbfb.driver.Machine;

/**
 * The mean, RMS and extremes of each bucket over one capture, in counts. The arrays are empty if
 * the capture holds no whole turn.
 */
public final class BunchStatistics {
  /** From this percentage of samples on a rail, the ADC counts as clipping. One bunch is 0.2%. */
  public static final double CLIPPING_PERCENT = 0.1;

  private final int turns;
  private final double[] mean;
  private final double[] rms;
  private final int[] min;
  private final int[] max;
  private final int[] clipped;

  public BunchStatistics(short[] samples) {
    turns = samples.length / Machine.BUNCHES;
    int bunches = turns == 0 ? 0 : Machine.BUNCHES;
    min = new int[bunches];
    max = new int[bunches];
    clipped = new int[bunches];
    Arrays.fill(min, Byte.MAX_VALUE);
    Arrays.fill(max, Byte.MIN_VALUE);
    // The sums fit an int, since there are at most 8,738 turns and a square is at most 2^14.
    int[] sums = new int[bunches];
    int[] squares = new int[bunches];
    int[] turn = new int[bunches];
    for (int first = 0; first < samples.length; first += Machine.BUNCHES) {
      for (int b = 0; b < bunches; b++) {
        turn[b] = samples[first + b];
      }
      add(turn, sums, squares);
    }
    mean = new double[bunches];
    rms = new double[bunches];
    for (int b = 0; b < bunches; b++) {
      mean[b] = (double) sums[b] / turns;
      rms[b] = Math.sqrt((double) ((long) squares[b] * turns - (long) sums[b] * sums[b])) / turns;
    }
  }

  public double[] mean() {
    return mean;
  }

  /** Returns each bucket's RMS about its own mean. */
  public double[] rms() {
    return rms;
  }

  public int[] min() {
    return min;
  }

  public int[] max() {
    return max;
  }

  /** Returns how many of each bucket's samples are at a rail, -128 or 127. */
  public int[] clipped() {
    return clipped;
  }

  /** The RMS of all buckets about their own means. */
  public double totalRms() {
    return totalRms(Set.of());
  }

  /** The RMS about their own means of all buckets but the excluded ones. */
  public double totalRms(Set<Integer> excluded) {
    return Math.sqrt(buckets(excluded).mapToDouble(b -> rms[b] * rms[b]).average().orElse(0));
  }

  /**
   * The farthest that any sample lies from its bucket's mean, in all buckets but the excluded ones.
   */
  double peak(Set<Integer> excluded) {
    return buckets(excluded)
        .mapToDouble(b -> Math.max(max[b] - mean[b], mean[b] - min[b]))
        .max()
        .orElse(0);
  }

  /** The percentage of the samples that are on a rail, in all buckets but the excluded ones. */
  public double clipping(Set<Integer> excluded) {
    return buckets(excluded).mapToDouble(b -> 100.0 * clipped[b] / turns).average().orElse(0);
  }

  int turns() {
    return turns;
  }

  /** The numbers of all buckets but the excluded ones. */
  IntStream buckets(Set<Integer> excluded) {
    return IntStream.range(0, mean.length).filter(b -> !excluded.contains(b));
  }

  /**
   * The RMS by which the buckets' means differ. Odd and even buckets are compared among themselves,
   * because the ADC samples them on different clock edges.
   */
  double spreadOfMeans() {
    double[] centres = new double[2];
    Arrays.setAll(
        centres,
        odd ->
            buckets(Set.of())
                .filter(b -> b % 2 == odd)
                .mapToDouble(b -> mean[b])
                .average()
                .orElse(0));
    return Math.sqrt(
        buckets(Set.of())
            .mapToDouble(b -> Math.pow(mean[b] - centres[b % 2], 2))
            .average()
            .orElse(0));
  }

  /**
   * Adds one turn. The loops are separate and have no branches, so that the JIT compiler can
   * vectorise each.
   */
  private void add(int[] turn, int[] sums, int[] squares) {
    for (int b = 0; b < turn.length; b++) {
      sums[b] += turn[b];
    }
    for (int b = 0; b < turn.length; b++) {
      squares[b] += turn[b] * turn[b];
    }
    for (int b = 0; b < turn.length; b++) {
      min[b] = Math.min(min[b], turn[b]);
    }
    for (int b = 0; b < turn.length; b++) {
      max[b] = Math.max(max[b], turn[b]);
    }
    for (int b = 0; b < turn.length; b++) {
      clipped[b] += ((turn[b] + Byte.MAX_VALUE) | (Byte.MAX_VALUE - 1 - turn[b])) >>> 31;
    }
  }
}
