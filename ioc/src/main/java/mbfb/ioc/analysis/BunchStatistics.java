package mbfb.ioc.analysis;

import java.util.Arrays;
import mbfb.driver.Machine;

/**
 * The mean, RMS and extremes of each bucket over one capture, in counts. The arrays are empty if
 * the capture holds no whole turn.
 */
public final class BunchStatistics {
  private final double[] mean;
  private final double[] rms;
  private final int[] min;
  private final int[] max;
  private final int[] clipped;

  public BunchStatistics(short[] samples) {
    int turns = samples.length / Machine.BUNCHES;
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
    return Math.sqrt(Arrays.stream(rms).map(value -> value * value).sum() / Machine.BUNCHES);
  }

  /** The farthest that any sample lies from its bucket's mean. */
  public double peak() {
    double peak = 0;
    for (int b = 0; b < mean.length; b++) {
      peak = Math.max(peak, Math.max(max[b] - mean[b], mean[b] - min[b]));
    }
    return peak;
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
