package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import mbfb.driver.Field;

/**
 * The design of an FIR with a given phase at one frequency and no gain at DC. Of all such filters
 * it has the least noise gain. Its taps are a weighted sum of a cosine and a sine, each with its
 * mean removed.
 *
 * @param degrees the phase of the FIR alone; a lag is negative
 * @param length how many taps are used, starting with the newest sample's; the others are 0
 * @param percent the gain, as a percentage of the highest gain at which the taps fit their range
 *     for every phase. Changing the phase therefore never changes the gain.
 */
public record FirDesign(double hertz, double degrees, int length, double percent) {
  public static final int MIN_LENGTH = 3;
  public static final int MIN_HZ = 500;
  public static final int MAX_HZ = 25_000;

  /** Returns the sixteen taps, which sum to exactly zero. */
  public int[] taps(double revolutionHz) {
    double step = 2 * Math.PI * hertz * LoopFilter.DOWNSAMPLING / revolutionHz;
    double[] cos =
        lessMean(IntStream.range(0, length).mapToDouble(k -> Math.cos(step * k)).toArray());
    double[] sin =
        lessMean(IntStream.range(0, length).mapToDouble(k -> -Math.sin(step * k)).toArray());
    double cc = dot(cos, cos);
    double cs = dot(cos, sin);
    double ss = dot(sin, sin);
    double phase = Math.toRadians(degrees);
    double[] exact = new double[length];
    double largest = 0;
    for (int k = 0; k < length; k++) {
      // These are the taps of two filters with equal gain, one with a purely real response and one
      // with a purely imaginary one.
      double real = ss * cos[k] - cs * sin[k];
      double imaginary = cc * sin[k] - cs * cos[k];
      exact[k] = real * Math.cos(phase) + imaginary * Math.sin(phase);
      largest = Math.max(largest, Math.hypot(real, imaginary));
    }
    double scale = (Short.MAX_VALUE - 1) / largest * percent / 100;
    return round(Arrays.stream(exact).map(tap -> tap * scale).toArray());
  }

  public FirDesign withDegrees(double newDegrees) {
    return new FirDesign(hertz, newDegrees, length, percent);
  }

  public FirDesign withPercent(double newPercent) {
    return new FirDesign(hertz, degrees, length, newPercent);
  }

  /**
   * Rounds the taps so that they still sum to zero. It rounds all of them down, and then adds 1 to
   * those that lost the most.
   */
  private static int[] round(double[] exact) {
    int[] taps = new int[Field.TAPS.size()];
    Arrays.setAll(taps, k -> k < exact.length ? (int) Math.floor(exact[k]) : 0);
    IntStream.range(0, exact.length)
        .boxed()
        .sorted(Comparator.comparingDouble(k -> Math.floor(exact[k]) - exact[k]))
        .limit(-Arrays.stream(taps).sum())
        .forEach(k -> taps[k]++);
    return taps;
  }

  private static double[] lessMean(double[] values) {
    double mean = Arrays.stream(values).sum() / values.length;
    return Arrays.stream(values).map(value -> value - mean).toArray();
  }

  private static double dot(double[] one, double[] other) {
    return IntStream.range(0, one.length).mapToDouble(k -> one[k] * other[k]).sum();
  }
}
