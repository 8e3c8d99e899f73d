package mbfb.ioc.analysis;

import java.util.function.DoubleUnaryOperator;
import mbfb.driver.Firmware;
import mbfb.driver.Registers;

/**
 * How the counts in the ADC's RAM relate to the counts at the pickup.
 *
 * @param afterIir whether the RAM holds the IIR's output, which has no offsets or fill pattern
 * @param gain the RAM's counts for one count at the pickup, by frequency in Hz
 * @param nominalHz the frequency to assume for motion whose own is not known
 */
public record RamScale(boolean afterIir, DoubleUnaryOperator gain, double nominalHz) {
  public static final RamScale RAW = new RamScale(false, hertz -> 1, 0);

  /** Why a RAM that {@link #isBlank} tells nothing. */
  public static final String BLANK = "ADC:IIR_GAIN is too low for the RAM";

  /** At this gain, the RAM's rounding alone looks like an RMS of 5 counts at the pickup. */
  private static final double MIN_GAIN = 0.1;

  public static RamScale of(
      Registers adc, Firmware firmware, double revolutionHz, double nominalHz) {
    return firmware.adcRamAfterIir()
        ? new RamScale(true, LoopFilter.of(adc, firmware, revolutionHz)::ramGain, nominalHz)
        : RAW;
  }

  public double at(double hertz) {
    return gain.applyAsDouble(hertz);
  }

  public double nominal() {
    return at(nominalHz);
  }

  /** Whether the gain is so low that the RAM holds nothing but rounding. */
  public boolean isBlank() {
    return nominal() < MIN_GAIN;
  }
}
