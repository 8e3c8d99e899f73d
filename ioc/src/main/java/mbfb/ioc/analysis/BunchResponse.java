package mbfb.ioc.analysis;

import java.util.stream.IntStream;
import mbfb.driver.Machine;
import org.apache.commons.numbers.complex.Complex;

/**
 * How one driven bunch answers, and how much of that shows in the two buckets beside it.
 *
 * @param gain the amplitude, in counts, that the bunch gains in a thousand turns of drive
 * @param spill the same for the two neighbours, as their root sum square
 * @param amplitude the bunch's amplitude at the end, in counts
 * @param noise the standard uncertainty of the gain
 */
public record BunchResponse(double gain, double spill, double amplitude, double noise) {
  /** What all bunches do together is taken from the buckets between these distances. */
  private static final int NEAREST = 3;

  private static final int FARTHEST = 24;

  private static final double TURNS = 1000;

  /** Returns the shortest drive that can be judged, in turns. */
  public static int shortestDrive(double tune) {
    return 2 * period(tune);
  }

  /**
   * Compares the first and the second half of a stretch of a drive. That needs no knowledge of when
   * the drive began, which a slow bus leaves uncertain.
   *
   * @param tune the drive's cycles per turn
   * @param turns the length of the stretch
   * @param end the turn at which it ends
   */
  public static BunchResponse of(
      short[] samples, int bunch, double tune, int turns, int end, double ramGain) {
    int half = turns / 2 / period(tune) * period(tune);
    double[] common = commonMotion(samples, bunch);
    double[] gains = new double[2 * FARTHEST + 1];
    double amplitude = 0;
    for (int k = -FARTHEST; k <= FARTHEST; k++) {
      double[] own = ownMotion(column(samples, bunch + k), common, end - turns);
      Complex before = demodulate(own, tune, end - 2 * half, half);
      Complex after = demodulate(own, tune, end - half, half);
      gains[k + FARTHEST] = after.subtract(before).abs() * TURNS / half / ramGain;
      amplitude = k == 0 ? after.abs() / ramGain : amplitude;
    }
    // The median of a noise's magnitudes is 1.18 times the deviation of each of its two parts.
    double noise = Series.median(gains) / 1.18;
    return new BunchResponse(
        gains[FARTHEST], Math.hypot(gains[FARTHEST - 1], gains[FARTHEST + 1]), amplitude, noise);
  }

  private static int period(double tune) {
    return (int) Math.round(1 / tune);
  }

  private static double[] column(short[] samples, int bucket) {
    int index = Math.floorMod(bucket, Machine.BUNCHES);
    return IntStream.range(0, samples.length / Machine.BUNCHES)
        .mapToDouble(turn -> samples[turn * Machine.BUNCHES + index])
        .toArray();
  }

  private static double[] commonMotion(short[] samples, int bunch) {
    double[] sum = new double[samples.length / Machine.BUNCHES];
    for (int k = -FARTHEST; k <= FARTHEST; k++) {
      double[] column = column(samples, bunch + k);
      for (int turn = 0; Math.abs(k) >= NEAREST && turn < sum.length; turn++) {
        sum[turn] += column[turn];
      }
    }
    return sum;
  }

  /**
   * Takes the mains lines and the RF noise out of a bucket's samples. The turns before the stretch
   * show how much of them the bucket has, which goes with its current.
   */
  private static double[] ownMotion(double[] column, double[] common, int restTurns) {
    double mean = IntStream.range(0, restTurns).mapToDouble(t -> common[t]).average().orElse(0);
    double cross = 0;
    double power = Double.MIN_NORMAL;
    for (int turn = 0; turn < restTurns; turn++) {
      cross += column[turn] * (common[turn] - mean);
      power += (common[turn] - mean) * (common[turn] - mean);
    }
    double share = cross / power;
    return IntStream.range(0, column.length)
        .mapToDouble(t -> column[t] - share * common[t])
        .toArray();
  }

  private static Complex demodulate(double[] motion, double tune, int from, int turns) {
    ComplexSeries stretch = new ComplexSeries(turns);
    double mean = IntStream.range(from, from + turns).mapToDouble(t -> motion[t]).sum() / turns;
    for (int k = 0; k < turns; k++) {
      stretch.re[k] = (motion[from + k] - mean) * 2 / turns;
    }
    return ComplexSeries.exponential(Complex.ofCartesian(0, 2 * Math.PI * tune), -from, turns)
        .dot(stretch);
  }
}
