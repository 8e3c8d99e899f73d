package mbfb.ioc.analysis;

/**
 * Fits a straight line by weighted least squares. The sums are taken about the running means, to
 * keep their precision.
 */
final class WeightedLine {
  private double weights;
  private double squaredWeights;
  private double meanX;
  private double meanY;
  private double xx;
  private double xy;
  private double yy;

  void add(double x, double y, double weight) {
    weights += weight;
    squaredWeights += weight * weight;
    double dx = x - meanX;
    double dy = y - meanY;
    meanX += dx * weight / weights;
    meanY += dy * weight / weights;
    xx += weight * dx * (x - meanX);
    xy += weight * dx * (y - meanY);
    yy += weight * dy * (y - meanY);
  }

  double slope() {
    return xy / xx;
  }

  /** Returns the weighted sum of the squared distances of the x values from their mean. */
  double leverage() {
    return xx;
  }

  /** Returns the weighted sum of the squared distances of the y values from the line. */
  double residual() {
    return Math.max(0, yy - xy * xy / xx);
  }

  /** Returns how many points of equal weight would count as much as these. */
  double effectivePoints() {
    return weights * weights / squaredWeights;
  }

  double intercept() {
    return meanY - slope() * meanX;
  }

  /** Returns R squared, the fraction of the variance that the line explains. */
  double rSquared() {
    return yy == 0 ? 1 : xy * xy / (xx * yy);
  }
}
