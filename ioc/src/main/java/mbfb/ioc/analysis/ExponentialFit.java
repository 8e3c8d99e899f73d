package mbfb.ioc.analysis;

import org.apache.commons.numbers.complex.Complex;

/**
 * One mode's motion as a growing or decaying oscillation, over a stretch of a capture.
 *
 * @param rate in 1/s, positive when growing
 * @param from the first point of the envelopes that the fit rests on
 * @param to the last such point
 * @param start the fitted amplitude at the first, in counts
 * @param quality the share, 0 to 1, of the variation in the logarithm that the fit explains
 */
public record ExponentialFit(
    double rate, double hertz, int from, int to, double start, double quality) {
  Complex pole() {
    return Complex.ofCartesian(rate, 2 * Math.PI * hertz);
  }
}
