package mbfb.ioc.analysis;

import mbfb.driver.Field;
import org.apache.commons.numbers.complex.Complex;

/**
 * How a mode answers to the filter, learnt from one grow/damp.
 *
 * <p>A mode that goes as {@code exp(p t)} with the loop open goes as {@code exp(s t)} with it
 * closed, where {@code (s - p) (s - conj(p)) = coupling * chain(s) * (p - conj(p))}. The coupling
 * holds all that lies outside the boards: the strength, sign and phase of front end, amplifier and
 * kicker.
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
  public record Choice(FirDesign design, LoopFilter filter) {}

  public LoopModel(
      ExponentialFit open, ExponentialFit closed, LoopFilter filter, double revolutionHz) {
    this.open = open.pole();
    coupling = closed.pole().subtract(this.open).divide(pull(filter, closed.pole()));
    measured = filter;
    this.revolutionHz = revolutionHz;
  }

  public double fs() {
    return open.getImaginary() / (2 * Math.PI);
  }

  /** The phase of the whole chain that damps, in degrees: -90 if the hardware adds none. */
  public double dampingPhase() {
    return -Math.toDegrees(coupling.negate().arg());
  }

  /** The gain, in DAC counts an ADC count, that adds this damping rate if there is no delay. */
  public double gainFor(double rate) {
    return rate / coupling.abs();
  }

  /**
   * The 16-tap filter of this gain that damps fastest. That is close to {@link #dampingPhase}, but
   * at a low fs the filter's slope moves it by up to 20 degrees, and the less the faster a mode
   * grows. The phase is chosen for a mode midway between stable and just held.
   */
  public Choice best(double gain) {
    Choice centre = design(measured, fs(), dampingPhase(), gain, revolutionHz);
    Choice best = centre;
    Complex midway = Complex.ofCartesian(gain * coupling.abs() * MIDWAY, open.getImaginary());
    double fastest = dampingRate(midway, centre.filter());
    for (int offset = -SEARCH_DEGREES; offset <= SEARCH_DEGREES; offset++) {
      FirDesign design = centre.design().withDegrees(wrap(centre.design().degrees() + offset));
      LoopFilter filter = centre.filter().withTaps(design.taps(revolutionHz));
      double rate = dampingRate(midway, filter);
      if (rate > fastest) {
        fastest = rate;
        best = new Choice(design, filter);
      }
    }
    return best;
  }

  /** The net rate, in 1/s, at which this filter will damp the mode. */
  public double dampingRate(LoopFilter filter) {
    return dampingRate(open, filter);
  }

  private double dampingRate(Complex mode, LoopFilter filter) {
    // Raising the gain in steps follows the mode's own root and not one of the filter's.
    Complex s = mode;
    for (int step = 1; step <= GAIN_STEPS; step++) {
      Complex part = coupling.multiply((double) step / GAIN_STEPS);
      for (int i = 0; i < NEWTON_STEPS; i++) {
        Complex shift = part.multiply(pull(filter, s));
        Complex slope = Complex.ONE.subtract(part.multiply(pull(filter, s.add(1))).subtract(shift));
        s = s.subtract(s.subtract(mode).subtract(shift).divide(slope));
      }
    }
    return -s.getReal();
  }

  /**
   * The 16 taps and both gains that give the whole chain this phase and gain at a frequency.
   *
   * @param like supplies the bunch delay
   */
  public static Choice design(
      LoopFilter like, double hertz, double chainDegrees, double gain, double revolutionHz) {
    FirDesign full = new FirDesign(hertz, 0, Field.TAPS.size(), 100);
    int iirGain = like.suggestIirGain(hertz);
    Complex unit = like.withTaps(full.taps(revolutionHz)).withGains(iirGain, 0).chain(hertz);
    double needed = gain / unit.abs();
    int firGain = Math.max(0, Math.min(Field.FIR_GAIN.max(), Math.getExponent(needed) + 1));
    double percent = Math.max(1, Math.min(100, 100 * Math.scalb(needed, -firGain)));
    FirDesign design =
        full.withDegrees(wrap(chainDegrees - Math.toDegrees(unit.arg()))).withPercent(percent);
    return new Choice(design, like.withTaps(design.taps(revolutionHz)).withGains(iirGain, firGain));
  }

  /** The shift of the mode's root for a coupling of 1. */
  private Complex pull(LoopFilter filter, Complex s) {
    return filter.chain(s).multiply(open.subtract(open.conj())).divide(s.subtract(open.conj()));
  }

  private static double wrap(double degrees) {
    return Math.IEEEremainder(degrees, 360);
  }
}
