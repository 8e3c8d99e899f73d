package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.function.UnaryOperator;

/**
 * A minimum of a sum of squares in a few parameters, found by the method of Levenberg and
 * Marquardt. The parameters should be of order 1, and the residuals in standard deviations.
 */
final class LeastSquares {
  private static final double DIFFERENCE = 1e-6;
  private static final double MOST_DAMPING = 1e6;

  /** A step that gains less than this in the sum of squares is the last. */
  private static final double SETTLED = 0.01;

  private final UnaryOperator<double[]> residuals;
  private final double[][] curvature;
  private double[] parameters;
  private double[] left;

  /** Takes at most this many steps downhill from a start. */
  LeastSquares(UnaryOperator<double[]> residuals, double[] start, int steps) {
    this.residuals = residuals;
    curvature = new double[start.length][start.length];
    parameters = start;
    left = residuals.apply(start);
    double damping = 0.01;
    double gained = Double.POSITIVE_INFINITY;
    for (int step = 0; step < steps && gained > SETTLED; step++) {
      double[] downhill = linearise();
      for (gained = 0; gained == 0 && damping < MOST_DAMPING; ) {
        gained = tryStep(solve(downhill, damping));
        damping *= gained > 0 ? 0.2 : 8;
      }
    }
  }

  double[] parameters() {
    return parameters.clone();
  }

  double squares() {
    return Series.dot(left, left);
  }

  /** Returns the standard deviation of one parameter, with all the others free. */
  double deviation(int index) {
    double[] unit = new double[parameters.length];
    unit[index] = 1;
    return Math.sqrt(solve(unit, 0)[index]);
  }

  /** Takes a step if that lowers the sum of squares, and returns by how much it did. */
  private double tryStep(double[] step) {
    double[] tried = new double[step.length];
    Arrays.setAll(tried, i -> parameters[i] + step[i]);
    double[] triedLeft = residuals.apply(tried);
    double gained = squares() - Series.dot(triedLeft, triedLeft);
    if (gained > 0) {
      parameters = tried;
      left = triedLeft;
      return gained;
    }
    return 0;
  }

  /** Brings the curvature up to date, and returns the direction downhill. */
  private double[] linearise() {
    double[][] slopes = new double[parameters.length][];
    double[] downhill = new double[parameters.length];
    for (int i = 0; i < slopes.length; i++) {
      double[] moved = parameters.clone();
      moved[i] += DIFFERENCE;
      double[] slope = residuals.apply(moved);
      Arrays.setAll(slope, k -> (slope[k] - left[k]) / DIFFERENCE);
      slopes[i] = slope;
      downhill[i] = -Series.dot(slope, left);
      for (int j = 0; j <= i; j++) {
        curvature[i][j] = Series.dot(slope, slopes[j]);
        curvature[j][i] = curvature[i][j];
      }
    }
    return downhill;
  }

  /** The curvature is positive definite, so the elimination needs no pivoting. */
  private double[] solve(double[] rightSide, double damping) {
    int size = rightSide.length;
    double[][] rows = new double[size][];
    for (int i = 0; i < size; i++) {
      rows[i] = Arrays.copyOf(curvature[i], size + 1);
      rows[i][i] *= 1 + damping;
      rows[i][size] = rightSide[i];
    }
    for (int pivot = 0; pivot < size; pivot++) {
      for (int i = 0; i < size; i++) {
        double factor = i == pivot ? 0 : rows[i][pivot] / rows[pivot][pivot];
        for (int j = pivot; j <= size; j++) {
          rows[i][j] -= factor * rows[pivot][j];
        }
      }
    }
    double[] solution = new double[size];
    Arrays.setAll(solution, i -> rows[i][size] / rows[i][i]);
    return solution;
  }
}
