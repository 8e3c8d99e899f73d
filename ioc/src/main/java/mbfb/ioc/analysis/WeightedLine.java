package mbfb.ioc.analysis;

/** A straight line by weighted least squares, summed about the running means to keep precision. */
final class WeightedLine {
  private double weights;
  private double meanX;
  private double meanY;
  private double xx;
  private double xy;
  private double yy;

  void add(double x, double y, double weight) {
    weights += weight;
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

  double intercept() {
    return meanY - slope() * meanX;
  }

  /** R squared. */
  double explained() {
    return yy == 0 ? 1 : xy * xy / (xx * yy);
  }
}
