package mbfb.ioc.feedback;

import static mbfb.ioc.feedback.SteppedCrate.BAND;
import static mbfb.ioc.feedback.SteppedCrate.F0;
import static mbfb.ioc.feedback.SteppedCrate.SILENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.CavityLines;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.SweepRates;
import mbfb.sim.SimCrate;
import mbfb.sim.SimFirmware;
import mbfb.sim.SimMachine;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Sweeps of the plain beam, in simulated time. RealisticStudiesTest has the realistic ones. */
class SweepTest {
  /** The rate of every mode with no impedance: radiation damping in 4.5 ms. */
  private static final double RADIATION = -1 / 4.5e-3;

  private final List<String> stages = new ArrayList<>();
  private final Progress noting = (percent, stage) -> stages.add(stage);

  @Test
  void findsAnImpedanceThatHasNotYetMadeTheBeamUnstable() throws IOException {
    Map<SimSetting, Double> stable = Map.of(SimSetting.MODE, 479.0, SimSetting.GROWTH, -80.0);
    try (SteppedCrate rig = SteppedCrate.repeatable(stable)) {
      List<String> found = rig.settings();
      SweepRates rates = new ModeSweep(475, 4, 10, BAND).run(rig.crate, noting).rates();

      double[] growth = rates.open(ExponentialFit::rate);
      double[] bounds = rates.open(ExponentialFit::errorBound);
      assertThat(IntStream.range(0, 480).filter(mode -> !Double.isNaN(growth[mode])))
          .containsExactly(0, 1, 2, 3, 4, 475, 476, 477, 478, 479);
      assertThat(rates.strongest()).containsExactly(479);
      assertThat(stages).contains("measuring mode 479 by itself");
      assertThat(growth[479]).isCloseTo(-80, withinPercentage(10));
      for (int mode : new int[] {0, 1, 2, 3, 4, 475, 476, 477, 478}) {
        assertThat(growth[mode]).isCloseTo(RADIATION, within(bounds[mode]));
        assertThat(bounds[mode]).isLessThan(50);
      }
      assertThat(rates.open(ExponentialFit::hertz)[2]).isCloseTo(6400, within(2.0));
      assertThat(rig.settings()).isEqualTo(found);
    }
  }

  @Test
  void theDampingIsTheClosedLoopsEigenvalue() throws Exception {
    try (SteppedCrate rig = SteppedCrate.repeatable(Map.of(SimSetting.SPILL, 10.0))) {
      SweepRates rates = new ModeSweep(133, 141, 10, BAND).run(rig.crate, noting).rates();
      double[] damping = rates.closed(fit -> -fit.rate());
      double[] bounds = rates.closed(ExponentialFit::errorBound);
      double[] expected = NumpyRing.damping(rig);
      // The unstable mode 137 is damped far more slowly, and leaks into its neighbours.
      for (int mode = 133; mode <= 141; mode++) {
        assertThat(damping[mode])
            .as("mode %d", mode)
            .isCloseTo(expected[mode], within(bounds[mode]));
      }
      assertThat(bounds[137]).isLessThan(0.05 * expected[137]);
      assertThat(bounds[141]).isLessThan(0.15 * expected[141]);
      assertThat(stages)
          .as("a sure growth needs no drive")
          .noneMatch(stage -> stage.endsWith("by itself"));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void measuresAnUnstableModeAndItsNeighboursUnderAnyFirmware(int seed) throws IOException {
    try (SteppedCrate rig = SteppedCrate.repeatable(SimFirmware.random(seed))) {
      rig.sim.settings().set(SimSetting.CYCLE_TIME, 2);
      List<String> found = rig.settings();
      SweepRates rates = new ModeSweep(136, 138, 10, BAND).run(rig.crate, SILENT).rates();

      double[] growth = rates.open(ExponentialFit::rate);
      assertThat(growth[137]).isCloseTo(400, withinPercentage(10));
      assertThat(growth[136])
          .isCloseTo(RADIATION, within(rates.open(ExponentialFit::errorBound)[136]));
      assertThat(rates.closed(ExponentialFit::rate)[138]).isLessThan(-1500);
      assertThat(rig.sim.amplitude()).isLessThan(0.2);
      assertThat(rig.settings()).isEqualTo(found);
    }
  }

  @Test
  void aFastModeElsewhereStaysHeldThoughEveryClosingIsLate() throws IOException {
    Map<SimSetting, Double> fast =
        Map.of(
            SimSetting.GROWTH,
            1000.0,
            SimSetting.LOSS_AMPLITUDE,
            200.0,
            SimSetting.SATURATION,
            500.0);
    try (SteppedCrate rig = SteppedCrate.repeatable(fast)) {
      boolean[] open = new boolean[1];
      rig.onSwitch = commute -> open[0] = commute == 3;
      rig.tap =
          (writing, address, word) ->
              rig.sim.step(writing && address == 0x0300_0010 && open[0] ? (int) (0.002 * F0) : 0);
      SweepRates rates = new ModeSweep(138, 140, 10, BAND).run(rig.crate, SILENT).rates();

      assertThat(rates.open(ExponentialFit::rate)[140])
          .isCloseTo(RADIATION, within(rates.open(ExponentialFit::errorBound)[140]));
      assertThat(rig.sim.isBeamLost()).isFalse();
      assertThat(rig.sim.amplitude()).isLessThan(0.2);
    }
  }

  /** On this ring the mode that is driven to find fs twists on by two mode numbers as it rings. */
  @Test
  void fsIsFoundOnAStableBeamWithAWideSpread() throws IOException {
    Map<SimSetting, Double> ring = SimMachine.realistic(4);
    ring.put(SimSetting.GROWTH, -100.0);
    SimCrate sim = new SimCrate(ring);
    sim.load(ring);
    sim.step(20_000);
    try (SteppedCrate rig = SteppedCrate.repeatable(sim, SteppedCrate.NO_TAP);
        BoardLease lease = rig.crate.lease("the test")) {
      LoopControl control = new LoopControl(rig.crate, lease, BAND, BoardType.values());
      assertThat(Resonance.find(new Recorder(control, 10, SILENT)))
          .isCloseTo(ring.get(SimSetting.FS), withinPercentage(ring.get(SimSetting.FS_SPREAD) / 2));
    }
  }

  @Test
  void anOpenLoopIsRefusedWithNoWrite() throws IOException {
    try (SteppedCrate rig = SteppedCrate.repeatable(Map.of())) {
      rig.crate.board(BoardType.DAC).write(Field.COMMUTE, 3).join();
      int[] writes = new int[1];
      rig.tap = (writing, address, word) -> writes[0] += writing ? 1 : 0;
      assertThatThrownBy(() -> new ModeSweep(0, 479, 10, BAND).run(rig.crate, SILENT))
          .isInstanceOf(RefusedException.class)
          .hasMessageContaining("needs a closed loop");
      assertThat(writes[0]).isZero();
    }
  }

  @Test
  void cavityFrequenciesAreTheUpperSidebandsInTheBand() {
    // With an RF of 480 MHz, mode 100 lies 100 MHz above each harmonic.
    assertThat(CavityLines.of(100, 5000, 1e6, 500e6, 1600e6))
        .containsExactly(580.005e6, 1060.005e6, 1540.005e6);
    assertThat(CavityLines.of(100, 5000, 1e6, 0, 100e6)).isEmpty();
  }
}
