package mbfb.ioc.feedback;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import mbfb.driver.Field;
import mbfb.driver.Registers;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.FirDesign;

/**
 * What a tune-up found.
 *
 * @param dampingPhase the phase of the whole chain that damps, in degrees
 * @param design the design of the taps that it loaded
 * @param proof the last measurement, made with the settings that it left
 * @param before the ADC as it was found
 * @param after the ADC as it was left
 */
public record Tuning(
    int delay,
    double dampingPhase,
    FirDesign design,
    ModeRates proof,
    Registers before,
    Registers after) {

  /** Returns the proof's fit with the loop closed. */
  public ExponentialFit damping() {
    return proof.closed().orElseThrow();
  }

  public String summary() {
    return String.format(
        Locale.ROOT,
        "fs %.0f Hz, delay %d, FIR phase %.1f deg; damping %.0f/s, up from %.0f/s",
        proof.open().hertz(),
        delay,
        design.degrees(),
        -damping().rate(),
        -proof.open().rate());
  }

  /** Describes the ADC's settings that the tune-up changed, with their old values. */
  public String changes() {
    List<String> changes = new ArrayList<>();
    for (Field field : List.of(Field.DELAY, Field.IIR_GAIN, Field.FIR_GAIN, Field.BUNCH_GAIN)) {
      if (before.get(field) != after.get(field)) {
        changes.add("%s %s -> %s".formatted(field, before.get(field), after.get(field)));
      }
    }
    if (!Arrays.equals(before.taps(), after.taps())) {
      changes.add("FIR was " + Arrays.toString(before.taps()).replace(", ", " "));
    }
    return changes.isEmpty() ? "nothing" : String.join("; ", changes);
  }
}
