package mbfb.ioc.analysis;

/**
 * A measured number, and why it may not be trusted.
 *
 * @param value NaN if the number cannot be known
 * @param doubt why the value is unknown or may be wrong, in at most 39 characters so that it fits
 *     an alarm message; empty if there is no such reason
 */
public record Estimate(double value, String doubt) {
  public static Estimate unknown(String reason) {
    return new Estimate(Double.NaN, reason);
  }

  public boolean isKnown() {
    return !Double.isNaN(value);
  }
}
