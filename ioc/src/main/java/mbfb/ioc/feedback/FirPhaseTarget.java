package mbfb.ioc.feedback;

import java.io.IOException;
import mbfb.driver.BoardException;
import mbfb.driver.Field;
import mbfb.ioc.analysis.CombDamping;
import mbfb.ioc.analysis.FirDesign;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.ioc.analysis.ScanCurve;
import mbfb.ioc.analysis.UnstableModes;
import org.apache.commons.numbers.complex.Complex;

/**
 * The FIR's phase at fs, in degrees, judged by the damping of a comb of modes. Each step loads the
 * design of that phase which has the gain of the filter that was found.
 */
final class FirPhaseTarget implements ScanTarget {
  private final Recorder recorder;
  private final DampingMargin margin;
  private final LoopFilter loaded;
  private final FirDesign design;

  FirPhaseTarget(Recorder recorder, CombDriver driver) throws IOException {
    this.recorder = recorder;
    margin = new DampingMargin(recorder, driver);
    loaded = recorder.control().filter();
    Complex response = loaded.fir(driver.fs());
    FirDesign full =
        new FirDesign(driver.fs(), Math.toDegrees(response.arg()), Field.TAPS.size(), 100);
    double needed = response.abs() / filter(full).fir(driver.fs()).abs();
    design = full.withPercent(100 * Math.min(1, needed));
    // A design's taps must fit at any phase, so it may have less gain than the loaded filter.
    if (needed > 1) {
      margin.measure(found());
      if (!margin.allows(found(), Complex.ONE.divide(needed), 0)) {
        throw new BoardException("the loop has too little gain to spare for a scan");
      }
    }
    set(found());
  }

  @Override
  public double found() {
    return design.degrees();
  }

  @Override
  public boolean isSafe(double from, double to) {
    return margin.allows(from, Complex.ofCis(Math.toRadians(to - from)), 0);
  }

  @Override
  public void set(double degrees) throws IOException {
    int[] taps = filter(design.withDegrees(degrees)).boardTaps();
    recorder.control().lease().run((adc, dac) -> adc.writeTaps(taps));
    recorder.takeBaseline();
  }

  @Override
  public ScanCurve.Point measure(double degrees) throws IOException {
    return point(degrees, margin.measure(degrees));
  }

  static ScanCurve.Point recompute(SavedTransient saved, UnstableModes unstable, double degrees)
      throws IOException {
    return point(
        degrees,
        CombDamping.of(saved.comb(unstable), saved.filter(), saved.revolutionHz())
            .orElseThrow(() -> saved.notes().problem("a step's damping cannot be fitted")));
  }

  private static ScanCurve.Point point(double degrees, CombDamping damping) {
    return new ScanCurve.Point(degrees, damping.mean(), damping.uncertainty(), damping.shift());
  }

  private LoopFilter filter(FirDesign wanted) {
    return loaded.withTaps(wanted.taps(recorder.control().settings().revolutionHz()));
  }
}
