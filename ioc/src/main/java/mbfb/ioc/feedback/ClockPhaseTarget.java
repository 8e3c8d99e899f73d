package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Role;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.ScanCurve;
import org.apache.commons.numbers.complex.Complex;

/**
 * An offset to both of the ADC's clock phases, in register steps, judged by the signal of one
 * driven bunch. The lease saves the factory's calibration, so it is put back even after a kill.
 */
final class ClockPhaseTarget implements ScanTarget {
  private static final List<Field> PHASES = List.of(Field.PHASE_RISE, Field.PHASE_FALL);

  /** A bucket has 256 steps, and a bunch's signal is taken to fade over no fewer than this many. */
  private static final double FADING_STEPS = 64;

  private final Recorder recorder;
  private final BoardLease lease;
  private final DampingMargin margin;
  private final BunchProbe probe;

  ClockPhaseTarget(
      Recorder recorder, CombDriver driver, BunchProbe.Settings bunch, Progress progress)
      throws IOException {
    this.recorder = recorder;
    lease = recorder.control().lease();
    margin = new DampingMargin(recorder, driver);
    probe = new BunchProbe(recorder, bunch, driver.fs(), driver.survey(), progress);
    lease.borrow(Role.CALIBRATION);
  }

  @Override
  public double found() {
    return 0;
  }

  @Override
  public double nearest(double offset) {
    return Math.rint(offset);
  }

  /** A phase that wrapped around would move the samples by a whole bucket, so it is not taken. */
  @Override
  public boolean isSafe(double from, double to) {
    return phases(to).entrySet().stream()
            .allMatch(
                phase ->
                    phase.getValue() >= phase.getKey().min()
                        && phase.getValue() <= phase.getKey().max())
        && margin.allows(from, Complex.ONE, Math.abs(to - from) / FADING_STEPS);
  }

  @Override
  public void set(double offset) throws IOException {
    lease.run((adc, dac) -> adc.write(phases(offset)));
    recorder.takeBaseline();
  }

  @Override
  public ScanCurve.Point measure(double offset) throws IOException {
    margin.measure(offset);
    return probe.measure(offset);
  }

  private Map<Field, Integer> phases(double offset) {
    Map<Field, Integer> phases = new EnumMap<>(Field.class);
    PHASES.forEach(
        field -> phases.put(field, lease.found(BoardType.ADC).get(field) + (int) offset));
    return phases;
  }
}
