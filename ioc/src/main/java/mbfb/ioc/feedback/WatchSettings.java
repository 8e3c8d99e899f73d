package mbfb.ioc.feedback;

import mbfb.driver.Firmware;
import mbfb.driver.Registers;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.ioc.analysis.RamScale;
import org.apache.commons.numbers.complex.Complex;

/**
 * What the watchdog has to be told about the machine.
 *
 * @param limit the beam's RMS, in counts, above which it is not under control
 * @param loopHz the frequency that the loaded filter is meant for
 * @param dampingPhase the phase of the whole chain, in degrees, that damps the beam best
 * @param current the beam current, or NaN if it is not known
 * @param leastCurrent the current below which there is no beam
 */
public record WatchSettings(
    AnalysisSettings analysis,
    double limit,
    double loopHz,
    double dampingPhase,
    double current,
    double leastCurrent) {

  static final String NO_CURRENT = "there is no beam: BEAM:CURRENT is below BEAM:CURRENT_MIN";

  /** Whether the current is known, and too low for a beam. */
  boolean lacksCurrent() {
    return current < leastCurrent;
  }

  public RamScale scale(Registers adc, Firmware firmware) {
    return RamScale.of(adc, firmware, analysis.revolutionHz(), loopHz);
  }

  LoopFilter filter(Registers adc, Firmware firmware) {
    return LoopFilter.of(adc, firmware, analysis.revolutionHz());
  }

  /** Whether a filter would drive a beam of this frequency instead of damping it. */
  public boolean antiDamps(LoopFilter filter, double hertz) {
    Complex response = filter.chain(hertz);
    return response.abs() > 0 && Math.cos(response.arg() - Math.toRadians(dampingPhase)) < 0;
  }
}
