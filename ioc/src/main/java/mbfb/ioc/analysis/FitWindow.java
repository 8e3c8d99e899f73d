package mbfb.ioc.analysis;

import java.util.List;

/** The times of a transient that its fits may use, in seconds from the closing of the loop. */
public record FitWindow(List<Interval> intervals) {
  public static final FitWindow ALL =
      new FitWindow(List.of(new Interval(Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY)));

  /** The times from one up to another. */
  public record Interval(double from, double until) {}

  boolean contains(double seconds) {
    return intervals.stream().anyMatch(part -> seconds >= part.from() && seconds <= part.until());
  }
}
