package mbfb.ioc.analysis;

import org.apache.commons.numbers.complex.Complex;

/**
 * A growing or decaying oscillation, fitted to one mode over a part of a capture.
 *
 * @param rate the rate in 1/s, positive when growing
 * @param from the first point of the envelope that the fit used
 * @param to the last point that it used
 * @param start the fitted amplitude at the first point, in counts
 * @param quality R squared of the fit to the amplitude's logarithm, from 0 to 1
 */
public record ExponentialFit(
    double rate, double hertz, int from, int to, double start, double quality) {
  Complex pole() {
    return Complex.ofCartesian(rate, 2 * Math.PI * hertz);
  }
}
