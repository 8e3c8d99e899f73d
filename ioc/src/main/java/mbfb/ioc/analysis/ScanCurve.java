package mbfb.ioc.analysis;

import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** What a scan measured, in the order of the setting's values. */
public record ScanCurve(List<Point> points) {
  /** The peak is fitted to the points that lie within this share of the curve's span below it. */
  private static final double TOP = 0.5;

  /** A curve has a peak only if its span is this many times the uncertainty of a point. */
  private static final double CLEAR = 6;

  /**
   * One step.
   *
   * @param uncertainty the standard uncertainty of the figure
   * @param second another figure
   * @param merit what the best step has most of
   */
  public record Point(
      double setting, double figure, double uncertainty, double second, double merit) {
    /** Makes a step that is judged by its figure alone. */
    public Point(double setting, double figure, double uncertainty, double second) {
      this(setting, figure, uncertainty, second, figure);
    }
  }

  public ScanCurve {
    points = points.stream().sorted(Comparator.comparingDouble(Point::setting)).toList();
  }

  /** Returns the setting at which the merit peaks, by a parabola through the curve's top. */
  public Estimate best() {
    double[] figures = points.stream().mapToDouble(Point::merit).toArray();
    if (figures.length < 3) {
      return Estimate.unknown("too few steps");
    }
    int top = Series.indexOfMax(figures);
    double span = figures[top] - points.stream().mapToDouble(Point::merit).min().orElseThrow();
    if (span < CLEAR * Series.median(points.stream().mapToDouble(Point::uncertainty).toArray())) {
      return Estimate.unknown("the curve is flat within its noise");
    }
    int first = top;
    int last = top;
    while (first > 0 && figures[first - 1] > figures[top] - TOP * span) {
      first--;
    }
    while (last < figures.length - 1 && figures[last + 1] > figures[top] - TOP * span) {
      last++;
    }
    List<Point> near = points.subList(first, last + 1);
    double peak = near.size() < 3 ? Double.NaN : vertex(near);
    if (peak >= near.get(0).setting() && peak <= near.get(near.size() - 1).setting()) {
      return new Estimate(peak, "");
    }
    boolean atEnd = top == 0 || top == figures.length - 1;
    return new Estimate(
        points.get(top).setting(), atEnd ? "the best may lie beyond the last step" : "");
  }

  /** Fits a parabola by orthogonal polynomials. Returns NaN if it does not bend downwards. */
  private static double vertex(List<Point> near) {
    double centre = mean(near, Point::setting);
    ToDoubleFunction<Point> x = point -> point.setting() - centre;
    double variance = mean(near, point -> Math.pow(x.applyAsDouble(point), 2));
    double skew = mean(near, point -> Math.pow(x.applyAsDouble(point), 3)) / variance;
    ToDoubleFunction<Point> square =
        point -> x.applyAsDouble(point) * (x.applyAsDouble(point) - skew) - variance;
    double slope = mean(near, point -> point.merit() * x.applyAsDouble(point)) / variance;
    double bend =
        mean(near, point -> point.merit() * square.applyAsDouble(point))
            / mean(near, point -> Math.pow(square.applyAsDouble(point), 2));
    return bend < 0 ? centre + (skew - slope / bend) / 2 : Double.NaN;
  }

  private static double mean(List<Point> near, ToDoubleFunction<Point> part) {
    return near.stream().mapToDouble(part).average().orElseThrow();
  }
}
