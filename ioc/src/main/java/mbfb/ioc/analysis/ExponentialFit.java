package mbfb.ioc.analysis;

import org.apache.commons.numbers.complex.Complex;

/**
 * One mode's motion as a growing or decaying oscillation, over a stretch of a capture.
 *
 * @param rate the rate in 1/s, which is positive when the mode grows
 * @param uncertainty the standard uncertainty of the rate, in 1/s
 * @param from the first point of the envelopes that the fit rests on
 * @param to the last such point
 * @param start the fitted amplitude at the first point, in counts
 * @param quality the share, from 0 to 1, of the variation in the logarithm that the fit explains
 */
public record ExponentialFit(
    double rate, double uncertainty, double hertz, int from, int to, double start, double quality) {
  private static final double GOOD_QUALITY = 0.9;
  private static final double TOLERANCE = 0.1;

  /** Whether the motion is exponential, and the rate is very likely right to within 10%. */
  public boolean isReliable() {
    return quality >= GOOD_QUALITY && 2.5 * relativeUncertainty() <= TOLERANCE;
  }

  public double relativeUncertainty() {
    return uncertainty / Math.abs(rate);
  }

  /** Whether the rate is known well enough to say if the mode grows or decays. */
  public boolean hasSign() {
    return Math.abs(rate) > 3 * uncertainty;
  }

  Complex pole() {
    return Complex.ofCartesian(rate, 2 * Math.PI * hertz);
  }
}
