package mbfb.db.value;

import java.util.Arrays;
import java.util.List;

/**
 * A conversion between raw and engineering values that is linear between given points, and goes on
 * in a straight line beyond them.
 */
public final class BreakpointTable {
  /**
   * A converted value.
   *
   * @param segment the index of the point from which it was worked out
   * @param inRange false if the value lies beyond the first or the last point
   */
  public record Result(double value, int segment, boolean inRange) {}

  private final double[] raw;
  private final double[] engineering;

  /** Takes a raw and an engineering value for each point. Each kind must only rise or only fall. */
  public BreakpointTable(List<Double> pairs) throws ValueException {
    if (pairs.size() % 2 != 0 || pairs.size() < 4) {
      throw new ValueException("it needs at least two points, each a raw and an engineering value");
    }
    raw = new double[pairs.size() / 2];
    engineering = new double[raw.length];
    Arrays.setAll(raw, i -> pairs.get(2 * i));
    Arrays.setAll(engineering, i -> pairs.get(2 * i + 1));
    requireMonotonic(raw, "raw");
    requireMonotonic(engineering, "engineering");
  }

  /** Converts a raw value. The search starts at {@code segment}, as it does in Base. */
  public Result toEngineering(double number, int segment) {
    int at = find(raw, number, segment);
    return result(raw, number, at, engineering[at] + (number - raw[at]) * slope(at));
  }

  public Result toRaw(double number, int segment) {
    int at = find(engineering, number, segment);
    return result(engineering, number, at, raw[at] + (number - engineering[at]) / slope(at));
  }

  private static int find(double[] points, double number, int start) {
    int at = Math.max(0, Math.min(start, points.length - 2));
    boolean rising = points[1] > points[0];
    while (at < points.length - 1
        && (rising ? number > points[at + 1] : number <= points[at + 1])) {
      at++;
    }
    while (at > 0 && (rising ? number < points[at] : number > points[at])) {
      at--;
    }
    return at;
  }

  private static Result result(double[] points, double number, int at, double converted) {
    boolean beforeFirst = points[1] > points[0] ? number < points[0] : number > points[0];
    return new Result(converted, at, !beforeFirst && at < points.length - 1);
  }

  private double slope(int point) {
    int at = Math.min(point, raw.length - 2);
    return (engineering[at + 1] - engineering[at]) / (raw[at + 1] - raw[at]);
  }

  private static void requireMonotonic(double[] points, String kind) throws ValueException {
    for (int i = 1; i < points.length; i++) {
      double step = (points[i] - points[i - 1]) * Math.signum(points[1] - points[0]);
      if (!Double.isFinite(step) || step <= 0) {
        throw new ValueException(
            "its "
                + kind
                + " values must keep rising or keep falling, and point "
                + (i + 1)
                + " does not");
      }
    }
  }
}
