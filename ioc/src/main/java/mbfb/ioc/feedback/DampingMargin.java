package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import mbfb.driver.BoardException;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.CombDamping;
import mbfb.ioc.analysis.DrivenMode;
import org.apache.commons.numbers.complex.Complex;

/**
 * Measures the feedback's damping at each step of a scan, and says how much of the loop's gain the
 * next step may take away.
 */
final class DampingMargin {
  /** This comb keeps clear of modes 0 and 240, and has as many modes on each side of them. */
  private static final List<Integer> COMB =
      IntStream.iterate(15, mode -> mode < Machine.BUNCHES, mode -> mode + 30).boxed().toList();

  /** The loop must be able to hold this many times a mode's growth. */
  private static final double SPARE_GAIN = 1.25;

  private final Recorder recorder;
  private final CombDriver driver;
  private final Map<Double, CombDamping> measured = new HashMap<>();

  DampingMargin(Recorder recorder, CombDriver driver) {
    this.recorder = recorder;
    this.driver = driver;
  }

  /** Measures the damping, and remembers it for this value of the setting. */
  CombDamping measure(double value) throws IOException {
    List<DrivenMode> modes = driver.measure(COMB);
    recorder.requireRest();
    CombDamping damping =
        CombDamping.of(
                modes, recorder.control().filter(), recorder.control().settings().revolutionHz())
            .orElseThrow(() -> new BoardException("the beam's damping cannot be fitted"));
    measured.put(value, damping);
    return damping;
  }

  /**
   * Whether all modes stay damped after a change from a value that was measured. See {@link
   * CombDamping#holds} for the factor and the doubt.
   */
  boolean allows(double from, Complex factor, double doubt) {
    CombDamping now = measured.get(from);
    return now != null
        && IntStream.range(0, Machine.BUNCHES)
            .allMatch(mode -> now.holds(mode, factor, doubt) > needed(mode, now.natural()));
  }

  /**
   * Returns the growth, in 1/s and without natural damping, that the loop must be able to hold. A
   * mode that has not shown is taken to grow as fast as it could have done unseen, though no faster
   * than one that has shown clearly, so it needs no gain to spare.
   */
  private double needed(int mode, double natural) {
    GrowthForecast forecast = driver.survey().forecast();
    double revolutionHz = recorder.control().settings().revolutionHz();
    OptionalDouble shown =
        forecast.modes().stream()
            .filter(other -> DrivenMode.mayBeSameMotion(mode, other))
            .mapToDouble(forecast::rate)
            .max();
    if (shown.isPresent()) {
      return SPARE_GAIN * (revolutionHz * shown.getAsDouble() + natural);
    }
    double bound = forecast.rate(mode) * revolutionHz;
    double fastest =
        driver.unstable().fastest().map(fit -> fit.rate() + fit.errorBound()).orElse(bound);
    return Math.min(bound, fastest) + natural;
  }
}
