package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.stream.IntStream;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.Machine;
import mbfb.driver.Registers;
import org.apache.commons.numbers.complex.Complex;

/**
 * The linear response of the boards from one bunch's samples to its kicks: IIR, FIR, both gains,
 * the hold between the FIR's outputs, and the turns that the bunch delay spans. The kicker,
 * amplifier and front end are not in it.
 */
public final class LoopFilter {
  /**
   * The FIR takes one sample in this many turns, and holds its output for the same number of turns.
   */
  static final int DOWNSAMPLING = 16;

  private static final int IIR_FRACTION_BITS = 14;

  /** A suggested gain leaves room for this many times the measured peak. */
  private static final double MARGIN = 4;

  private final int[] taps;
  private final int iirGain;
  private final int firGain;
  private final int delay;
  private final Firmware firmware;
  private final double revolutionHz;

  /**
   * The taps begin with that of the newest sample. The gains and the delay are in register units.
   */
  public LoopFilter(
      int[] taps, int iirGain, int firGain, int delay, Firmware firmware, double revolutionHz) {
    this.firmware = firmware;
    this.taps = taps.clone();
    this.iirGain = iirGain;
    this.firGain = firGain;
    this.delay = delay;
    this.revolutionHz = revolutionHz;
  }

  public static LoopFilter of(Registers adc, Firmware firmware, double revolutionHz) {
    return new LoopFilter(
        firmware.reorder(adc.taps()),
        adc.get(Field.IIR_GAIN),
        adc.get(Field.FIR_GAIN),
        adc.get(Field.DELAY),
        firmware,
        revolutionHz);
  }

  public LoopFilter withTaps(int[] newTaps) {
    return new LoopFilter(newTaps, iirGain, firGain, delay, firmware, revolutionHz);
  }

  public LoopFilter withGains(int newIirGain, int newFirGain) {
    return new LoopFilter(taps, newIirGain, newFirGain, delay, firmware, revolutionHz);
  }

  public int[] taps() {
    return taps.clone();
  }

  /** Returns the taps in the order of the board's addresses. */
  public int[] boardTaps() {
    return firmware.reorder(taps);
  }

  /**
   * Returns how many counts in the ADC's RAM one count of an oscillation at the pickup gives. That
   * is 1 unless the firmware records the top 8 bits of the IIR's 16-bit output.
   */
  public double ramGain(double hertz) {
    return firmware.adcRamAfterIir() ? iir(steady(hertz)).abs() / (1 << Byte.SIZE) : 1;
  }

  /**
   * Returns the same response with the IIR's gain raised by some steps. The FIR's gain takes them
   * back, and the taps do where that is at its end.
   */
  public LoopFilter withIirGainRaised(int steps) {
    int fromTaps = Math.max(0, steps - firGain);
    return withTaps(
            Arrays.stream(taps)
                .map(tap -> Math.round(Math.scalb((float) tap, -fromTaps)))
                .toArray())
        .withGains(iirGain + steps, firGain - steps + fromTaps);
  }

  /** Returns the smallest {@link #linearRange} within a band. */
  public double linearRange(double lowestHz, double highestHz) {
    return IntStream.rangeClosed(0, 60)
        .mapToDouble(k -> linearRange(lowestHz + (highestHz - lowestHz) * k / 60))
        .min()
        .orElseThrow();
  }

  public int iirGain() {
    return iirGain;
  }

  public int firGain() {
    return firGain;
  }

  /** Returns the response of the FIR alone, in the units of its taps. */
  public Complex fir(double hertz) {
    return fir(steady(hertz));
  }

  /** Returns the response of the whole chain, in DAC counts per ADC count. */
  public Complex chain(double hertz) {
    return chain(steady(hertz));
  }

  /** Returns the response of the whole chain to a motion proportional to {@code exp(s t)}. */
  Complex chain(Complex s) {
    Complex step = lag(s, 1);
    Complex hold = Complex.ZERO;
    for (int turn = 0; turn < DOWNSAMPLING; turn++) {
      hold = hold.multiply(step).add(1.0 / DOWNSAMPLING);
    }
    return iir(s)
        .multiply(fir(s))
        .multiply(hold)
        .multiply(lag(s, delay / Machine.BUNCHES + 1))
        .multiply(Math.scalb(1.0, firGain - firmware.firShift()));
  }

  /**
   * The largest amplitude, in ADC counts, that saturates neither the IIR's output nor the kicks.
   */
  public double linearRange(double hertz) {
    return Math.min(
        Short.MAX_VALUE / iir(steady(hertz)).abs(), Byte.MAX_VALUE / chain(hertz).abs());
  }

  /** How far, in dB, an oscillation of this many ADC counts is below {@link #linearRange}. */
  public double headroom(double hertz, double peak) {
    return 20 * Math.log10(linearRange(hertz) / Math.max(1, peak));
  }

  /** Returns the highest IIR gain at which a full-scale oscillation does not saturate the IIR. */
  public int suggestIirGain(double hertz) {
    return gainThatFits(
        Field.IIR_GAIN, iirGain, Short.MAX_VALUE / (iir(steady(hertz)).abs() * -Byte.MIN_VALUE));
  }

  /**
   * The highest FIR gain that, with the suggested IIR gain, leaves a margin of 12 dB.
   *
   * @param peak the largest excursion of any bunch, in ADC counts
   */
  public int suggestFirGain(double hertz, double peak) {
    double gain = withGains(suggestIirGain(hertz), firGain).chain(hertz).abs();
    return gainThatFits(
        Field.FIR_GAIN, firGain, Byte.MAX_VALUE / (gain * MARGIN * Math.max(1, peak)));
  }

  private static int gainThatFits(Field field, int present, double room) {
    return Math.max(field.min(), Math.min(field.max(), present + Math.getExponent(room)));
  }

  private Complex iir(Complex s) {
    Complex fast = leakySum(s, 7 / 8.0);
    Complex slow = leakySum(s, 511 / 512.0);
    return fast.multiply(fast)
        .multiply(8)
        .subtract(slow)
        .multiply(Math.scalb(1.0, IIR_FRACTION_BITS + iirGain - firmware.iirShift()));
  }

  private Complex leakySum(Complex s, double kept) {
    return Complex.ONE.divide(lag(s, 1).multiply(kept).subtractFrom(1));
  }

  private Complex fir(Complex s) {
    Complex step = lag(s, DOWNSAMPLING);
    Complex sum = Complex.ZERO;
    for (int k = taps.length - 1; k >= 0; k--) {
      sum = sum.multiply(step).add(taps[k]);
    }
    return sum;
  }

  private Complex lag(Complex s, int turns) {
    return s.multiply(-turns / revolutionHz).exp();
  }

  private static Complex steady(double hertz) {
    return Complex.ofCartesian(0, 2 * Math.PI * hertz);
  }
}
