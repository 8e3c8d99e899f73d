package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;
import static mbfb.ioc.feedback.SteppedCrate.BAND;
import static mbfb.ioc.feedback.SteppedCrate.F0;
import static mbfb.ioc.feedback.SteppedCrate.SILENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.CrateSetup;
import mbfb.driver.crate.RingBuffer;
import mbfb.driver.crate.SelfTest;
import mbfb.driver.recovery.RecoveryJournal;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.analysis.Series;
import mbfb.sim.SimCrate;
import mbfb.sim.SimFirmware;
import mbfb.sim.SimSetting;
import org.assertj.core.api.ThrowingConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The loop switch, the drives and the self-test on firmware that reads the manual otherwise. */
class FirmwareReadingsTest {
  private static final Map<SimSetting, Double> STARVING =
      Map.of(
          SimSetting.RECORD_STARVES,
          1.0,
          SimSetting.PLAY_STARVES,
          1.0,
          SimSetting.OVERFLOW_LATCHES,
          1.0);
  private static final GrowDamp GROW_DAMP = new GrowDamp(4000, 250_000, 3500, 10, null, BAND);

  private static void assertDamps(SteppedCrate rig) {
    assertThat(LoopStatus.of(rig.crate).state())
        .as(LoopStatus.of(rig.crate).message())
        .isEqualTo(LoopStatus.State.CLOSED);
    rig.sim.setAmplitude(10);
    rig.sim.step(10_000);
    assertThat(rig.sim.amplitude()).isLessThan(0.2);
  }

  @ParameterizedTest
  @FieldSource("mbfb.sim.SimFirmware#COVERING_SEEDS")
  void everyJobLeavesAWorkingFeedback(int seed) throws IOException {
    try (SteppedCrate rig = SteppedCrate.repeatable(SimFirmware.random(seed))) {
      rig.sim.settings().set(SimSetting.GROWTH, -100);
      List<String> found = rig.settings();
      List<Capture> shown = new ArrayList<>();
      rig.crate.board(ADC).ring().addListener(shown::add);

      new Excitation(false, 77, Drive.near(6400, F0), 12, 4000, 20, BAND).run(rig.crate, SILENT);
      double[] rms = new BunchStatistics(shown.get(shown.size() - 1).samples()).rms();
      // A start at any bunch may put that place into the gap of the fill.
      assertThat(Arrays.stream(rms).max().orElseThrow() < 2 || Series.indexOfMax(rms) == 77)
          .isTrue();

      Excitation mode = new Excitation(true, 137, Drive.near(6400, F0), 12, 2000, 20, BAND);
      ModeRates rates =
          new GrowDamp(3000, 0, 3500, 20, mode, BAND).run(rig.crate, SILENT).measured();
      assertThat(rates.open().rate()).isCloseTo(-100, withinPercentage(5));

      Loop.setClosed(rig.crate, false).join();
      assertThat(LoopStatus.of(rig.crate).state()).isEqualTo(LoopStatus.State.OPEN);
      assertThat(SelfTest.run(rig.crate, stage -> {})).contains("link passed");
      assertThat(Loop.needsRestart(rig.crate)).isFalse();
      Loop.setClosed(rig.crate, true).join();

      assertThat(rig.settings()).isEqualTo(found);
      rig.sim.settings().set(SimSetting.GROWTH, 400);
      assertDamps(rig);
      assertThat(rig.sim.strayWrites()).isEmpty();
    }
  }

  @Test
  void aMutedLoopGivesNoKickAndKeepsTheRealTapsThroughPutsAndAKill(@TempDir Path folder)
      throws IOException {
    SimCrate sim = SteppedCrate.running(STARVING);
    ThrowingConsumer<Crate> journal =
        crate -> crate.useJournal(RecoveryJournal.open("test", folder, null));
    int[] taps;
    try (SteppedCrate rig = new SteppedCrate(sim, SteppedCrate.NO_TAP, journal)) {
      taps = rig.crate.board(ADC).status().registers().taps();
      Loop.setClosed(rig.crate, false).join();
      taps[3]++;
      rig.crate.board(ADC).write(Field.FIR_C03, taps[3]).join();

      assertThat(rig.crate.board(ADC).status().registers().taps()).containsOnly(0);
      assertThat(rig.crate.board(ADC).status().settings().taps()).isEqualTo(taps);
      assertThat(rig.crate.board(DAC).ring().capture().samples()).containsOnly(0);
      sim.settings().set(SimSetting.GROWTH, -100);
    }
    try (SteppedCrate next = new SteppedCrate(sim, SteppedCrate.NO_TAP, journal)) {
      assertThat(next.crate.busCounts().wordsWritten()).isZero();
      assertThat(Loop.start(next.crate)).isEqualTo("the loop is open: the filter is muted");
      Loop.setClosed(next.crate, true).join();
      assertThat(next.crate.board(ADC).status().registers().taps()).isEqualTo(taps);
      assertDamps(next);
    }
  }

  @Test
  void aLoopThatAnOperatorOpenedAtTheDacIsClosedByARestart() throws IOException {
    try (SteppedCrate rig = SteppedCrate.repeatable(STARVING)) {
      rig.crate.board(DAC).write(Field.COMMUTE, 3).join();
      assertThat(Loop.needsRestart(rig.crate)).isTrue();
      Loop.startClosed(rig.crate);
      assertDamps(rig);
    }
  }

  @Test
  void aFifoThatStarvesAgainstTheConfigurationIsNamedAndTheFeedbackComesBack() throws IOException {
    SimCrate sim = SteppedCrate.running(STARVING);
    try (SteppedCrate rig = new SteppedCrate(sim, sim.setup(), SteppedCrate.NO_TAP, crate -> {})) {
      assertThatThrownBy(() -> GROW_DAMP.run(rig.crate, SILENT))
          .hasMessageContainingAll("FIFO", "mbfb commission");
      assertDamps(rig);

      Loop.setClosed(rig.crate, false).join();
      assertThat(LoopStatus.of(rig.crate).message()).contains("mbfb commission");
      assertThat(Loop.needsRestart(rig.crate)).isTrue();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void aGrowDampNeedsNoConfigurationForARamThatCannotBeReadWhileItRecords(int reading)
      throws IOException {
    SimCrate sim = SteppedCrate.running(Map.of(SimSetting.BUSY_RAM, (double) reading));
    CrateSetup plain = new CrateSetup(sim.setup().bridge(), sim.setup().adc(), sim.setup().dac());
    try (SteppedCrate rig = new SteppedCrate(sim, plain, SteppedCrate.NO_TAP, Crate::stopPolling)) {
      assertThat(GROW_DAMP.run(rig.crate, SILENT).measured().open().rate())
          .isCloseTo(400, withinPercentage(5));
    }
  }

  @Test
  void aRamThatPlaysIsNeitherReadNorLoadedWhereTheFirmwareForbidsIt() throws IOException {
    try (SteppedCrate rig = SteppedCrate.repeatable(Map.of(SimSetting.BUSY_RAM, 2.0))) {
      rig.crate.board(DAC).write(Field.COMMUTE, 2).join();
      RingBuffer ring = rig.crate.board(DAC).ring();
      assertThatThrownBy(ring::capture)
          .isInstanceOf(RefusedException.class)
          .hasMessageContaining("while it plays");
      assertThatThrownBy(() -> ring.load(new byte[480])).isInstanceOf(RefusedException.class);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aStartFromResetUsesNeitherTheDefaultFilterNorAnUnusableBuffer(int lastAddress)
      throws IOException {
    SimCrate sim =
        new SimCrate(
            Map.of(SimSetting.RESET_FILTER, 1.0, SimSetting.RESET_LAST_ADDR, (double) lastAddress));
    try (SteppedCrate rig = SteppedCrate.repeatable(sim, SteppedCrate.NO_TAP)) {
      rig.crate.board(ADC).write(Field.DELAY, 400).join();
      assertThat(Loop.start(rig.crate)).contains("all taps are 0");
      assertThat(List.of(rig.get(ADC, Field.LAST_ADDR), rig.get(DAC, Field.LAST_ADDR)))
          .containsOnly(0xFFFEF);
    }
  }
}
