package mbfb.ioc.analysis;

import mbfb.driver.Field;
import org.apache.commons.numbers.complex.Complex;

/**
 * A model of how one mode responds to the feedback filter, derived from one grow/damp.
 *
 * <p>Suppose that the mode moves as {@code exp(p t)} with the loop open. With the loop closed it
 * then moves as {@code exp(s t)}, where {@code (s - p) (s - conj(p)) = coupling * chain(s) * (p -
 * conj(p))}. The coupling stands for everything outside the boards: the gain, sign and phase of the
 * front end, amplifier and kicker.
 */
public final class LoopModel {
  private static final int SEARCH_DEGREES = 30;
  private static final double MIDWAY = 0.4;
  private static final int GAIN_STEPS = 4;
  private static final int NEWTON_STEPS = 4;

  private final Complex open;
  private final Complex coupling;
  private final LoopFilter measured;
  private final double revolutionHz;

  /** A filter and the design that gives its taps. */
  public record Design(FirDesign design, LoopFilter filter) {}

  public LoopModel(
      ExponentialFit open, ExponentialFit closed, LoopFilter filter, double revolutionHz) {
    this.open = open.pole();
    coupling = closed.pole().subtract(this.open).divide(rootShift(filter, closed.pole()));
    measured = filter;
    this.revolutionHz = revolutionHz;
  }

  public double fs() {
    return open.getImaginary() / (2 * Math.PI);
  }

  /**
   * Returns the phase, in degrees, that the boards' whole chain must have to damp. It is -90 if the
   * other hardware adds no phase.
   */
  public double dampingPhase() {
    return -Math.toDegrees(coupling.negate().arg());
  }

  /**
   * Returns how far, in 1/s, the measured filter moves the pole of a mode that neither grows nor
   * decays. That decides whether a mode is held. The chain's delay moves a decaying one further.
   */
  Complex steadyShift() {
    return coupling.multiply(measured.chain(fs()));
  }

  /**
   * Returns the gain, in DAC counts per ADC count, that would add this damping rate in a loop with
   * no delay.
   */
  public double gainFor(double rate) {
    return rate / coupling.abs();
  }

  /**
   * Returns the 16-tap filter of this gain that damps fastest. Its phase is close to {@link
   * #dampingPhase}. At a low fs, however, the filter's phase slope moves the optimum by up to 20
   * degrees, and it moves less for a mode that grows faster. As a compromise, the phase is chosen
   * for a mode about midway between a stable one and the fastest that this gain can hold.
   */
  public Design best(double gain) {
    Design centre = design(measured, fs(), dampingPhase(), gain, revolutionHz);
    Design best = centre;
    Complex midway = Complex.ofCartesian(gain * coupling.abs() * MIDWAY, open.getImaginary());
    double fastest = dampingRate(midway, centre.filter());
    for (int offset = -SEARCH_DEGREES; offset <= SEARCH_DEGREES; offset++) {
      FirDesign design = centre.design().withDegrees(wrap(centre.design().degrees() + offset));
      LoopFilter filter = centre.filter().withTaps(design.taps(revolutionHz));
      double rate = dampingRate(midway, filter);
      if (rate > fastest) {
        fastest = rate;
        best = new Design(design, filter);
      }
    }
    return best;
  }

  /** The net rate, in 1/s, at which this filter will damp the mode. */
  public double dampingRate(LoopFilter filter) {
    return dampingRate(open, filter);
  }

  private double dampingRate(Complex mode, LoopFilter filter) {
    // The gain is raised in steps, so that Newton's method follows the mode's own root and does not
    // jump to one of the filter's.
    Complex s = mode;
    for (int step = 1; step <= GAIN_STEPS; step++) {
      Complex part = coupling.multiply((double) step / GAIN_STEPS);
      for (int i = 0; i < NEWTON_STEPS; i++) {
        Complex shift = part.multiply(rootShift(filter, s));
        Complex slope =
            Complex.ONE.subtract(part.multiply(rootShift(filter, s.add(1))).subtract(shift));
        s = s.subtract(s.subtract(mode).subtract(shift).divide(slope));
      }
    }
    return -s.getReal();
  }

  /**
   * Designs the 16 taps and both gains that give the whole chain this phase and gain at one
   * frequency.
   *
   * @param like the filter from which the bunch delay is taken
   */
  public static Design design(
      LoopFilter like, double hertz, double chainDegrees, double gain, double revolutionHz) {
    FirDesign full = new FirDesign(hertz, 0, Field.TAPS.size(), 100);
    int iirGain = like.suggestIirGain(hertz);
    Complex unit = like.withTaps(full.taps(revolutionHz)).withGains(iirGain, 0).chain(hertz);
    double needed = gain / unit.abs();
    int firGain = Math.max(0, Math.min(Field.FIR_GAIN.max(), Math.getExponent(needed) + 1));
    double percent = Math.max(1, Math.min(100, 100 * Math.scalb(needed, -firGain)));
    FirDesign design =
        full.withDegrees(wrap(chainDegrees - Math.toDegrees(unit.arg()))).withPercent(percent);
    return new Design(design, like.withTaps(design.taps(revolutionHz)).withGains(iirGain, firGain));
  }

  /** Returns how far the filter moves the mode's root, for a coupling of 1. */
  private Complex rootShift(LoopFilter filter, Complex s) {
    return filter.chain(s).multiply(open.subtract(open.conj())).divide(s.subtract(open.conj()));
  }

  private static double wrap(double degrees) {
    return Math.IEEEremainder(degrees, 360);
  }
}
