package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.OptionalInt;

/** Simple statistics of an array of numbers. */
public final class Series {
  /**
   * A peak must exceed the median by this factor. The largest of 480 noise amplitudes is about
   * three times their median.
   */
  private static final double PEAK_OVER_MEDIAN = 4;

  private Series() {}

  public static int indexOfMax(double[] values) {
    int best = 0;
    for (int i = 1; i < values.length; i++) {
      if (values[i] > values[best]) {
        best = i;
      }
    }
    return best;
  }

  public static double median(double[] values) {
    double[] sorted = values.clone();
    Arrays.sort(sorted);
    return sorted[sorted.length / 2];
  }

  static double dot(double[] one, double[] other) {
    double sum = 0;
    for (int i = 0; i < one.length; i++) {
      sum += one[i] * other[i];
    }
    return sum;
  }

  /** Returns how many bins from its highest a peak lies, by a parabola through the logarithms. */
  static double peakOffset(double before, double peak, double after) {
    double left = Math.log(before / peak);
    double right = Math.log(after / peak);
    double offset = (left - right) / (2 * (left + right));
    return Double.isFinite(offset) ? offset : 0;
  }

  /** Returns the index of the largest amplitude, or nothing if that could be noise. */
  static OptionalInt peakAboveNoise(double[] amplitudes) {
    int top = indexOfMax(amplitudes);
    return amplitudes[top] > PEAK_OVER_MEDIAN * median(amplitudes)
        ? OptionalInt.of(top)
        : OptionalInt.empty();
  }
}
