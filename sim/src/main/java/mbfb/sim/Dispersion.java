package mbfb.sim;

import java.util.Arrays;

/**
 * Finds how strong an impedance must be for its mode to grow at a given rate, when the bunches have
 * different frequencies and so damp the mode by themselves (Landau damping).
 *
 * <p>One update multiplies bunch b by {@code D_b}, and then adds {@code gain} times the
 * current-weighted mean of all bunches. An eigenvalue L of that satisfies {@code 1 / gain = sum of
 * p_b D_b / (L - D_b)}, where {@code p_b} is the bunch's share of the current. The growth rate
 * fixes the size of L. Of the phases of L that make the sum real, the one with the largest sum
 * needs the least gain, so no other eigenvalue grows faster.
 */
final class Dispersion {
  private static final int MAX_SCAN_STEPS = 2000;
  private static final int BISECTIONS = 30;

  /**
   * An eigenvalue, and the gain that gives it.
   *
   * @param size the size of L over that of the {@code D_b}
   * @param angle the phase of L, in radians an update
   */
  record Root(double gain, double size, double angle) {}

  private final double[] angles;
  private final double[] cos;
  private final double[] sin;
  private final double[] shares;

  /** Takes the phase of each {@code D_b}, and each {@code p_b}. */
  Dispersion(double[] angles, double[] shares) {
    this.angles = angles;
    this.shares = shares;
    cos = Arrays.stream(angles).map(Math::cos).toArray();
    sin = Arrays.stream(angles).map(Math::sin).toArray();
  }

  /** Returns the fastest eigenvalue when it has this size, which must be above 1. */
  Root solve(double size) {
    double width = size - 1;
    double low = Arrays.stream(angles).min().orElseThrow() - Math.min(width, 0.01);
    double high = Arrays.stream(angles).max().orElseThrow() + Math.min(width, 0.01);
    int steps = (int) Math.min(MAX_SCAN_STEPS, Math.ceil(4 * (high - low) / width));
    double step = (high - low) / steps;
    double bestSum = 0;
    double bestAngle = 0;
    boolean wasAbove = true;
    for (int i = 1; i <= steps; i++) {
      double at = low + i * step;
      boolean above = sum(size, at, true) > 0;
      if (above != wasAbove) {
        double angle = bisect(size, at - step, at, wasAbove);
        double sum = sum(size, angle, false);
        if (sum > bestSum) {
          bestSum = sum;
          bestAngle = angle;
        }
      }
      wasAbove = above;
    }
    return new Root(bestSum > 0 ? 1 / bestSum : width, size, bestAngle);
  }

  private double bisect(double size, double from, double to, boolean aboveAtFrom) {
    double low = from;
    double high = to;
    for (int i = 0; i < BISECTIONS; i++) {
      double middle = (low + high) / 2;
      if ((sum(size, middle, true) > 0) == aboveAtFrom) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** Returns the imaginary or the real part of the sum, whose terms are p / (L / D - 1). */
  private double sum(double size, double angle, boolean imaginary) {
    double rootRe = size * Math.cos(angle);
    double rootIm = size * Math.sin(angle);
    double sum = 0;
    for (int b = 0; b < shares.length; b++) {
      double re = rootRe * cos[b] + rootIm * sin[b] - 1;
      double im = rootIm * cos[b] - rootRe * sin[b];
      sum += shares[b] * (imaginary ? -im : re) / (re * re + im * im);
    }
    return sum;
  }
}
