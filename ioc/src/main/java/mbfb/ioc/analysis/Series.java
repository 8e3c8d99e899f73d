package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.OptionalInt;

/** Small questions about an array of numbers. */
public final class Series {
  /** The largest of 480 noise amplitudes is about three times their median. */
  private static final double OUTSTANDING = 4;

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

  /** The index of the largest amplitude, unless it could be noise. */
  static OptionalInt outstanding(double[] amplitudes) {
    int top = indexOfMax(amplitudes);
    return amplitudes[top] > OUTSTANDING * median(amplitudes)
        ? OptionalInt.of(top)
        : OptionalInt.empty();
  }
}
