package mbfb.ioc.feedback;

import static mbfb.ioc.feedback.SteppedCrate.BAND;
import static mbfb.ioc.feedback.SteppedCrate.SILENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.ioc.analysis.ScanCurve;
import mbfb.ioc.analysis.ScanCurve.Point;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.Test;

/** Scans in simulated time. RealisticStudiesTest checks the best FIR phase against numpy. */
class ScanTest {
  private static final BunchProbe.Settings BUNCH = new BunchProbe.Settings(100, 24);

  /** The simulator's cable length stands in for a delay line. */
  static final class Cable implements OutsidePv {
    final List<Double> puts = new ArrayList<>();
    final SteppedCrate rig;
    boolean closed;

    Cable(SteppedCrate rig) {
      this.rig = rig;
    }

    @Override
    public double get() {
      return rig.sim.settings().get(SimSetting.DELAY);
    }

    @Override
    public void put(double value) throws IOException {
      puts.add(value);
      rig.sim.settings().set(SimSetting.DELAY, value);
    }

    @Override
    public double nearest(double value) {
      return Math.rint(value);
    }

    @Override
    public void close() {
      closed = true;
    }
  }

  private static Scan scan(Scan.Kind kind, double step, int steps, OutsidePv pv) {
    return new Scan(kind, step, steps, 10, BUNCH, () -> pv, BAND);
  }

  @Test
  void aPhaseScanTurnsBackBeforeItWouldLoseAnUnstableBeam() throws IOException {
    Map<SimSetting, Double> unstable =
        Map.of(
            SimSetting.GROWTH,
            600.0,
            SimSetting.SATURATION,
            500.0,
            SimSetting.LOSS_AMPLITUDE,
            100.0);
    try (SteppedCrate rig = SteppedCrate.repeatable(unstable)) {
      List<String> found = rig.settings();
      Scan.Result result = scan(Scan.Kind.FIR_PHASE, 15, 12, null).run(rig.crate, SILENT);

      assertThat(result.summary()).contains("a further step might have lost the beam");
      assertThat(result.curve().points()).hasSizeBetween(4, 11);
      // Stable modes are damped by 822/s more than the unstable one.
      assertThat(result.curve().points()).allMatch(point -> point.figure() > 822);
      assertThat(rig.sim.isBeamLost()).isFalse();
      assertThat(rig.settings()).isEqualTo(found);
    }
  }

  @Test
  void awkwardFirmwareGivesTheSamePhaseAndRefusesATimingScan() throws IOException {
    Map<SimSetting, Double> firmware =
        Map.of(
            SimSetting.RAM_AFTER_IIR, 1.0,
            SimSetting.BUSY_RAM, 1.0,
            SimSetting.RECORD_STARVES, 1.0,
            SimSetting.PLAY_STARVES, 1.0,
            SimSetting.OLDEST_TAP_FIRST, 1.0,
            SimSetting.START_SEED, 7.0,
            SimSetting.CYCLE_TIME, 2.0);
    try (SteppedCrate rig = SteppedCrate.repeatable(firmware)) {
      List<String> found = rig.settings();
      Scan.Result result = scan(Scan.Kind.FIR_PHASE, 15, 2, null).run(rig.crate, SILENT);

      // The default filter has the phase that the textbook gives, which is within 10 degrees.
      assertThat(result.curve().best().value()).isCloseTo(-44, within(10.0));
      assertThatThrownBy(() -> scan(Scan.Kind.CLOCK_PHASE, 8, 2, null).run(rig.crate, SILENT))
          .isInstanceOf(RefusedException.class)
          .hasMessageContaining("another bunch");
      assertThat(rig.settings()).isEqualTo(found);
    }
  }

  @Test
  void aClockScanFindsHowFarThePhasesAreFromTheirCalibration() throws IOException {
    try (SteppedCrate rig =
        SteppedCrate.repeatable(Map.of(SimSetting.SPILL, 5.0, SimSetting.GROWTH, -100.0))) {
      for (Field phase : List.of(Field.PHASE_RISE, Field.PHASE_FALL)) {
        rig.crate.board(BoardType.ADC).write(phase, rig.get(BoardType.ADC, phase) + 20).join();
      }
      List<String> found = rig.settings();
      ScanCurve curve = scan(Scan.Kind.CLOCK_PHASE, 20, 3, null).run(rig.crate, SILENT).curve();

      assertThat(curve.best().value()).as("%s", curve).isCloseTo(-20, within(5.0));
      Point last = curve.points().get(curve.points().size() - 1);
      Point best = curve.points().stream().filter(point -> point.setting() == -20).findAny().get();
      assertThat(last.second() / last.figure()).isGreaterThan(2 * best.second() / best.figure());
      assertThat(rig.settings()).isEqualTo(found);
    }
  }

  @Test
  void anOutsidePvIsScannedAgainstTheKickAndPutBack() throws IOException {
    Map<SimSetting, Double> noisy =
        Map.of(
            SimSetting.GROWTH,
            -200.0,
            SimSetting.MAINS,
            3.0,
            SimSetting.RF_NOISE,
            2.0,
            SimSetting.CURRENT_SPREAD,
            40.0);
    try (SteppedCrate rig = SteppedCrate.repeatable(noisy)) {
      Cable cable = new Cable(rig);
      ScanCurve curve = scan(Scan.Kind.OUTSIDE_PV, 1, 2, cable).run(rig.crate, SILENT).curve();

      assertThat(curve.best().value()).isEqualTo(400);
      assertThat(curve.points().get(1).figure()).isLessThan(0.1 * curve.points().get(2).figure());
      assertThat(cable.puts).containsExactly(401.0, 402.0, 400.0, 399.0, 398.0, 400.0);
      assertThat(cable.closed).isTrue();
    }
  }

  @Test
  void anOutsidePvIsPutBackAfterAnAbort() throws IOException {
    try (SteppedCrate rig = SteppedCrate.repeatable(Map.of(SimSetting.GROWTH, -200.0))) {
      Cable cable = new Cable(rig);
      Progress abortAtTheSecondStep =
          (percent, stage) -> {
            if (stage.endsWith("402.00")) {
              Thread.currentThread().interrupt();
            }
          };
      assertThatThrownBy(
              () -> scan(Scan.Kind.OUTSIDE_PV, 1, 2, cable).run(rig.crate, abortAtTheSecondStep))
          .isInstanceOf(InterruptedIOException.class);
      assertThat(cable.puts).containsExactly(401.0, 402.0, 400.0);
      assertThat(cable.get()).isEqualTo(400);
    }
  }

  @Test
  void anOutsidePvIsLeftAloneIfTheBeamNeedsTheFeedback() throws IOException {
    try (SteppedCrate rig = SteppedCrate.repeatable(Map.of())) {
      Cable cable = new Cable(rig);
      assertThatThrownBy(() -> scan(Scan.Kind.OUTSIDE_PV, 1, 2, cable).run(rig.crate, SILENT))
          .hasMessageContaining("the beam is unstable");
      assertThat(cable.puts).isEmpty();
      assertThat(cable.closed).isTrue();
    }
  }

  @Test
  void aCurveHasABestValueOnlyIfItHasAPeak() {
    ScanCurve arch = curve(x -> 100 - (x - 2.3) * (x - 2.3));
    assertThat(arch.best().value()).isCloseTo(2.3, within(1e-9));
    assertThat(arch.best().doubt()).isEmpty();
    assertThat(curve(x -> 3 * x).best().doubt()).contains("beyond the last step");
    assertThat(curve(x -> 0.1 * (x % 2)).best().isKnown()).isFalse();
  }

  private static ScanCurve curve(DoubleUnaryOperator figure) {
    return new ScanCurve(
        IntStream.of(0, 1, 3, 4, 7, -2)
            .mapToObj(x -> new Point(x, figure.applyAsDouble(x), 0.1, 0))
            .toList());
  }
}
