package mbfb.ioc.feedback;

import static mbfb.ioc.feedback.SteppedCrate.BAND;
import static mbfb.ioc.feedback.SteppedCrate.F0;
import static mbfb.ioc.feedback.SteppedCrate.SILENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Map;
import mbfb.driver.Firmware;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.sim.SimCrate;
import mbfb.sim.SimMachine;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.Test;

class SpreadTuneUpTest {
  /**
   * The ring is stable only by its spread of fs, and its impedance is on the mode that is probed
   * first. It has no RF noise, which would only make the waits for a quiet beam long.
   */
  @Test
  void tunesUpARingWhoseBunchesHaveAWideSpreadOfFs() throws Exception {
    Map<SimSetting, Double> ring = SimMachine.realistic();
    ring.put(SimSetting.FS_SPREAD, 35.0);
    ring.put(SimSetting.MODE, (double) Resonance.PROBE_MODE);
    ring.put(SimSetting.GROWTH, -150.0);
    ring.put(SimSetting.RF_NOISE, 0.0);
    ring.put(SimSetting.DELAY, 333.0);
    ring.put(SimSetting.CYCLE_TIME, 20.0);
    SimCrate sim = new SimCrate(ring);
    try (SteppedCrate rig = SteppedCrate.repeatable(sim, SteppedCrate.NO_TAP)) {
      Tuning tuning = TuneUp.run(rig.crate, SILENT, 1500, 20, BAND);

      assertThat(sim.isBeamLost()).isFalse();
      assertThat(LoopStatus.of(rig.crate).state()).isEqualTo(LoopStatus.State.CLOSED);
      assertThat(tuning.delay()).isEqualTo(333);
      LoopFilter loaded = LoopFilter.of(tuning.after(), Firmware.DEFAULT, F0);
      assertThat(Math.toDegrees(loaded.fir(ring.get(SimSetting.FS)).arg()))
          .isCloseTo(NumpyRing.bestPhase(rig), within(15.0));
      assertThat(-tuning.proof().open().rate())
          .isCloseTo(1e3 / ring.get(SimSetting.DAMPING_TIME), withinPercentage(10));
      assertThat(NumpyRing.damping(rig)[tuning.proof().mode()]).isGreaterThan(1500);
    }
  }
}
