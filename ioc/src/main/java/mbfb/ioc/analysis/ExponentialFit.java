package mbfb.ioc.analysis;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.commons.numbers.complex.Complex;

/**
 * One mode's motion as a growing or decaying oscillation, over a stretch of a capture.
 *
 * @param rate the rate in 1/s, which is positive when the mode grows
 * @param uncertainty the standard uncertainty of the rate, in 1/s
 * @param from when the stretch begins, in seconds from the start of the capture
 * @param until when it ends
 * @param start the fitted amplitude at its beginning, in counts
 * @param quality the share, from 0 to 1, of the variation in the logarithm that the fit explains
 * @param tilt how far, in 1/s, another motion of one count within the stretch could move the rate
 */
public record ExponentialFit(
    double rate,
    double uncertainty,
    double hertz,
    double from,
    double until,
    double start,
    double quality,
    double tilt) {
  private static final double GOOD_QUALITY = 0.9;

  /** A rate that may be off by more than this share of itself is shown with an alarm. */
  public static final double TOLERANCE = 0.1;

  private static final double SIGMAS = 2.5;

  /** Whether the motion is exponential, and the rate is very likely right to within 10%. */
  public boolean isReliable() {
    return quality >= GOOD_QUALITY && errorBound() <= TOLERANCE * Math.abs(rate);
  }

  /** Returns the bound, in 1/s, that the error of the rate is very unlikely to exceed. */
  public double errorBound() {
    return SIGMAS * uncertainty;
  }

  /** Returns the rate with its error bound, for a message. */
  public String rateWithBound() {
    return String.format(Locale.ROOT, "%.0f +/- %.0f/s", rate, errorBound());
  }

  public double relativeUncertainty() {
    return uncertainty / Math.abs(rate);
  }

  /** Whether the rate is known well enough to say if the mode grows or decays. */
  public boolean hasSign() {
    return Math.abs(rate) > 3 * uncertainty;
  }

  /** Returns the fitted amplitude at a time, in seconds from the start of the capture. */
  double amplitudeAt(double time) {
    return start * Math.exp(rate * (time - from));
  }

  /**
   * Returns this fit with the rate at which its energy and that of some others change together. A
   * settled motion has one rate in all of them, so any disagreement adds to the uncertainty.
   */
  ExponentialFit togetherWith(List<ExponentialFit> others) {
    List<ExponentialFit> all = Stream.concat(Stream.of(this), others.stream()).toList();
    double total = all.stream().mapToDouble(ExponentialFit::energy).sum();
    double mean = all.stream().mapToDouble(fit -> fit.rate * fit.energy() / total).sum();
    double variance =
        all.stream().mapToDouble(fit -> Math.pow(fit.rate - mean, 2) * fit.energy() / total).sum();
    return new ExponentialFit(mean, uncertainty, hertz, from, until, start, quality, tilt)
        .withDoubt(Math.sqrt(variance));
  }

  /** Returns the integral of the squared amplitude over the stretch. */
  private double energy() {
    double exponent = 2 * rate * (until - from);
    return start * start * (until - from) * (exponent == 0 ? 1 : Math.expm1(exponent) / exponent);
  }

  /** Returns this fit with a further, independent uncertainty in 1/s. */
  ExponentialFit withDoubt(double more) {
    return new ExponentialFit(
        rate, Math.hypot(uncertainty, more), hertz, from, until, start, quality, tilt);
  }

  /** Returns this fit with its error bound widened by a systematic error, in 1/s. */
  ExponentialFit withErrorOf(double error) {
    return new ExponentialFit(
        rate, uncertainty + error / SIGMAS, hertz, from, until, start, quality, tilt);
  }

  Complex pole() {
    return Complex.ofCartesian(rate, 2 * Math.PI * hertz);
  }
}
