package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;
import static mbfb.ioc.feedback.SteppedCrate.BAND;
import static mbfb.ioc.feedback.SteppedCrate.F0;
import static mbfb.ioc.feedback.SteppedCrate.SILENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.driver.Field;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.analysis.Series;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The procedures on beams that would be lost, in simulated time, by software that only reacts. */
class SafeProceduresTest {
  private static final int OPEN = 3;
  private static final int PLAY = 2;
  private static final GrowDamp GROW_DAMP = new GrowDamp(4000, 250_000, 3500, 10, null, BAND);

  private SteppedCrate rig;
  private List<String> found;
  private volatile double largest;

  @BeforeEach
  void start() throws IOException {
    rig = SteppedCrate.repeatable(Map.of());
    rig.sim.settings().set(SimSetting.SATURATION, 500);
    rig.tap =
        (writing, address, word) -> largest = Math.max(largest, writing ? rig.sim.amplitude() : 0);
    found = rig.settings();
  }

  @AfterEach
  void stop() {
    rig.close();
  }

  private void set(SimSetting setting, double value) throws IOException {
    rig.sim.settings().set(setting, value);
  }

  /** The first filter holds no more than about 1,500/s, so a faster mode gets twice the gain. */
  private void setGrowth(int growth) throws IOException {
    if (growth >= 1500) {
      rig.crate.board(ADC).write(Field.FIR_GAIN, 6).join();
      rig.crate.board(ADC).write(Field.BUNCH_GAIN, 6).join();
      found = rig.settings();
    }
    set(SimSetting.GROWTH, growth);
  }

  /** Makes the computer stall for 2 ms just before each write that ends an open loop or a drive. */
  private void stallBeforeEachClosing() {
    SteppedCrate.Tap watching = rig.tap;
    AtomicInteger commute = new AtomicInteger();
    rig.onSwitch = commute::set;
    rig.tap =
        (writing, address, word) -> {
          if (writing
              && address == 0x0300_0010
              && (commute.get() == OPEN || commute.get() == PLAY)) {
            rig.sim.step((int) (0.002 * F0));
          }
          watching.before(writing, address, word);
        };
  }

  private void assertBeamAndSettingsAreBack() {
    assertThat(rig.sim.amplitude()).isLessThan(0.2);
    assertThat(rig.settings()).isEqualTo(found);
  }

  @ParameterizedTest
  @CsvSource({"60, 8", "400, 2", "400, 200", "1500, 8"})
  void aGrowDampMeasuresWithinItsLimitOnAnyBus(int growth, int cycleMicros) throws IOException {
    setGrowth(growth);
    set(SimSetting.CYCLE_TIME, cycleMicros);
    ModeRates rates = GROW_DAMP.run(rig.crate, SILENT).measured();

    assertThat(rates.mode()).isEqualTo(137);
    // A mode starts from noise, so the slowest and the fastest can get too little of a transient.
    assertThat(rates.open().isReliable() || growth != 400).isTrue();
    assertThat(rates.open().rate())
        .isCloseTo(growth, withinPercentage(rates.open().isReliable() ? 10 : 50));
    // An unusually high start, and a slow bus's late closing, may pass the limit a little.
    assertThat(largest).isLessThan(1.5 * 10 * Math.sqrt(2 * 480 / 390.0));
    assertBeamAndSettingsAreBack();
  }

  @Test
  void aGrowDampOfTwoModesIsCutShortAndFitsBoth() throws IOException {
    set(SimSetting.GROWTH, 600);
    set(SimSetting.MODE2, 400);
    set(SimSetting.GROWTH2, 570);
    GrowDamp.Result result =
        new GrowDamp(100_000, 250_000, 3500, 10, null, BAND).run(rig.crate, SILENT);
    ModeRates rates = result.measured();
    assertThat(result.summary()).endsWith("closed early at the limit");
    assertThat(rates.openTurns()).isLessThan(50_000);
    GrowDampFit fits = rates.modes();
    assertThat(
            fits.risenModes().stream()
                .filter(mode -> fits.open(mode).filter(ExponentialFit::isReliable).isPresent()))
        .containsOnly(137, 400);
    assertThat(fits.open(137).orElseThrow().rate()).isCloseTo(600, withinPercentage(10));
    assertThat(fits.open(400).orElseThrow().rate()).isCloseTo(570, withinPercentage(10));
    assertThat(rates.closed().orElseThrow().rate()).isLessThan(-1000);
    assertThat(rates.open().quality()).isGreaterThan(0.99);
    assertThat(rates.closed().orElseThrow().quality()).isGreaterThan(0.99);
    assertThat(fits.times()[Series.indexOfMax(fits.envelope(rates.mode()))]).isBetween(-1e-3, 1e-3);
    assertBeamAndSettingsAreBack();
  }

  @Test
  void aGrowDampSurvivesAStallAtEveryClosingOfAFastMode() throws IOException {
    setGrowth(1700);
    stallBeforeEachClosing();
    // Nothing shows when such a loop closed, so there may be no result, but there is still a beam.
    Throwable failure = catchThrowable(() -> GROW_DAMP.run(rig.crate, SILENT));
    assertThat(failure == null ? "no mode could be fitted" : failure.getMessage())
        .contains("no mode could be fitted");
    assertThat(largest).isGreaterThan(0.5);
    assertBeamAndSettingsAreBack();
  }

  @ParameterizedTest
  @ValueSource(ints = {15, 60, 900})
  void aTuneUpDoesNotTakeASlowlyGrowingBeamForStable(int growth) throws IOException {
    setGrowth(growth);
    assertThatThrownBy(() -> TuneUp.run(rig.crate, SILENT, 1500, 20, BAND))
        .hasMessageContainingAll("the beam is unstable", "mode 137");
    assertThat(largest).isLessThan(20 * Math.sqrt(2));
    assertBeamAndSettingsAreBack();
  }

  @ParameterizedTest
  @ValueSource(ints = {-9000, 150})
  void aTuneUpStaysWithinItsLimitWhateverTheKicker(int volts) throws IOException {
    set(SimSetting.GROWTH, -200);
    set(SimSetting.MODE, 160);
    rig.crate.board(ADC).writeTaps(new int[16]).join();
    set(SimSetting.KICKER, volts);
    Tuning tuning = TuneUp.run(rig.crate, SILENT, 1500, 20, BAND);
    assertThat(tuning.delay()).isEqualTo(400);
    assertThat(-tuning.damping().rate()).isGreaterThan(1000);
    assertThat(largest).isBetween(3.0, 20 * Math.sqrt(2));
  }

  @Test
  void aTuneUpTakesOverFromAFeedbackThatDrivesTheBeam() throws IOException {
    set(SimSetting.GROWTH, -200);
    set(SimSetting.KICKER, -900);
    rig.sim.step(20_000);
    assertThat(TuneUp.run(rig.crate, SILENT, 1500, 20, BAND).dampingPhase())
        .isCloseTo(90, withinPercentage(5));
  }

  @ParameterizedTest
  @CsvSource({"1500, false, 0, false", "800, true, 1, true", "400, true, 137, true"})
  void anExcitationIsCutShortWhereTheLoopCouldNotCatchTheBeam(
      int growth, boolean ofMode, int number, boolean stalls) throws IOException {
    setGrowth(growth);
    if (stalls) {
      stallBeforeEachClosing();
    }
    Excitation excitation =
        new Excitation(ofMode, number, Drive.near(6400, F0), 4, 26_214, 20, BAND);
    assertThat(excitation.run(rig.crate, SILENT)).endsWith("until the limit");
    assertBeamAndSettingsAreBack();
  }

  /** One driven bunch seeds every mode, so the unstable one does not start from the noise. */
  @Test
  void aStrongDriveOfOneBunchDoesNotLoseTheBeamThroughTheUnstableMode() throws IOException {
    stallBeforeEachClosing();
    Excitation excitation = new Excitation(false, 7, Drive.near(6400, F0), 127, 26_214, 20, BAND);
    assertThat(excitation.run(rig.crate, SILENT)).endsWith("until the limit");
    assertThat(largest).isBetween(1.0, 200.0);
    assertBeamAndSettingsAreBack();
  }

  @Test
  void aBeamThatIsDumpedWhileItGrowsIsReportedAsLost() {
    AtomicInteger openings = new AtomicInteger();
    rig.onSwitch =
        commute -> {
          if (commute == OPEN && openings.incrementAndGet() == 4) {
            rig.sim.dumpAfter(1000);
          }
        };
    assertThatThrownBy(() -> GROW_DAMP.run(rig.crate, SILENT)).hasMessageContaining("lost");
    assertThat(rig.settings()).isEqualTo(found);
  }

  @Test
  void aFastModeIsNotDrivenAtAll() throws IOException {
    set(SimSetting.GROWTH, 1500);
    Excitation excitation = new Excitation(true, 137, Drive.near(6400, F0), 12, 26_214, 20, BAND);
    assertThatThrownBy(() -> excitation.run(rig.crate, SILENT))
        .hasMessageContaining("too unstable");
    assertBeamAndSettingsAreBack();
  }

  @Test
  void aBeamThatDoesNotComeBackIsAFailure() {
    rig.onSwitch =
        commute -> {
          if (commute == OPEN) {
            rig.sim.setAmplitude(300);
          }
        };
    assertThatThrownBy(() -> GROW_DAMP.run(rig.crate, SILENT))
        .hasMessageContaining("the beam has not come back");
    assertThat(rig.settings()).isEqualTo(found);
  }

  @Test
  void aLoopThatLetsAModeGrowIsAFailure() throws IOException {
    // The filter adds a damping of 2,500/s at gain 5, and so about 80/s at gain 0.
    rig.crate.board(ADC).write(Field.FIR_GAIN, 0).join();
    rig.crate.board(ADC).write(Field.IIR_GAIN, 9).join();
    set(SimSetting.GROWTH, 1500);
    assertThatThrownBy(() -> GROW_DAMP.run(rig.crate, SILENT))
        .hasMessageMatching(".*(does not damp|not come back|does not hold).*");
  }
}
