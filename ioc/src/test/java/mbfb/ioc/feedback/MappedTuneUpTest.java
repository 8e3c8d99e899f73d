package mbfb.ioc.feedback;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import mbfb.driver.crate.Crate;
import mbfb.sim.MappedCrate;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MappedTuneUpTest {
  /**
   * Through the real mmap back end, where the crate's time does not wait for the bus. The firmware
   * is the hardest for that: it needs a restart after every drive.
   */
  @Test
  void tunesUpACrateThatIsFreshFromReset(@TempDir Path folder) throws IOException {
    SimCrate boards =
        new SimCrate(
            Map.of(
                SimSetting.GROWTH, -100.0,
                SimSetting.FS, 7300.0,
                SimSetting.DELAY, 555.0,
                SimSetting.RECORD_STARVES, 1.0,
                SimSetting.PLAY_STARVES, 1.0,
                SimSetting.OVERFLOW_LATCHES, 1.0));
    try (MappedCrate sim = MappedCrate.start(folder.resolve("window"), boards);
        Crate crate = new Crate(sim.commissionedSetup())) {
      crate.open();
      Tuning tuning = TuneUp.run(crate, SteppedCrate.SILENT, 1500, 20, SteppedCrate.BAND);

      assertThat(tuning.delay()).isEqualTo(555);
      assertThat(tuning.design().hertz()).isCloseTo(7300, withinPercentage(0.1));
      assertThat(LoopStatus.of(crate).state()).isEqualTo(LoopStatus.State.CLOSED);
    }
  }
}
