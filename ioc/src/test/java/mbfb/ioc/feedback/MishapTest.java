package mbfb.ioc.feedback;

import static mbfb.ioc.feedback.SteppedCrate.SILENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.driver.BoardType;
import mbfb.driver.Failures;
import mbfb.driver.Field;
import mbfb.sim.BoardFault;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the procedures do when something goes wrong at the worst moment. */
class MishapTest {
  private static final int OPEN = 3;
  private static final GrowDamp GROW_DAMP =
      new GrowDamp(4000, 250_000, 3500, 10, null, SteppedCrate.BAND);

  private SteppedCrate rig;
  private List<String> found;

  @BeforeEach
  void start() throws IOException {
    rig = SteppedCrate.repeatable(Map.of());
    rig.sim.settings().set(SimSetting.GROWTH, 900);
    rig.crate.board(BoardType.ADC).write(Field.LAST_ADDR, 11_999).join();
    found = rig.settings();
  }

  @AfterEach
  void stop() {
    rig.crate.close();
  }

  /** Exactly one buffer late, the stop address looks as if no time had passed. */
  @ParameterizedTest
  @ValueSource(ints = {8738, 7700})
  void aGrowDampWhoseFreezeCameLateIsRepeated(int lostTurns) throws IOException {
    rig.sim.settings().set(SimSetting.GROWTH, 600);
    // Every transient comes late at its first attempt.
    AtomicInteger freezes = new AtomicInteger();
    beforeEachFreeze(() -> rig.sim.step(freezes.getAndIncrement() % 2 == 0 ? lostTurns : 0));
    GrowDamp.Result result = GROW_DAMP.run(rig.crate, SILENT);

    assertThat(result.measured().open().rate()).isCloseTo(600, withinPercentage(3));
    assertThat(rig.settings()).isEqualTo(found);
  }

  /** Runs a mishap just before the write that freezes a transient. */
  private void beforeEachFreeze(Runnable mishap) {
    AtomicBoolean opened = new AtomicBoolean();
    rig.onSwitch = commute -> opened.compareAndSet(false, commute == OPEN);
    rig.tap =
        (writing, address, word) -> {
          if (writing && address == 0x0280_0010 && word == 0x11 && opened.getAndSet(false)) {
            mishap.run();
          }
        };
  }

  @Test
  void aGrowDampThatIsAlwaysLateSaysSo() {
    beforeEachFreeze(() -> rig.sim.step(8738));
    assertThatThrownBy(() -> GROW_DAMP.run(rig.crate, SILENT))
        .hasMessageContaining("the timing overran the buffer");
    assertThat(rig.settings()).isEqualTo(found);
  }

  @Test
  void theLoopClosesAsSoonAsAFailedBusIsBack() {
    rig.onSwitch =
        commute -> {
          if (commute == OPEN) {
            rig.sim.setFault(BoardType.DAC, BoardFault.BUS_ERROR, true);
            CompletableFuture.delayedExecutor(300, TimeUnit.MILLISECONDS)
                .execute(() -> rig.sim.setFault(BoardType.DAC, BoardFault.BUS_ERROR, false));
          }
        };
    assertThatThrownBy(() -> GROW_DAMP.run(rig.crate, SILENT)).hasMessageContaining("bus error");
    assertThat(rig.settings()).isEqualTo(found);
  }

  @Test
  void aBoardThatWasPowerCycledGetsItsFilterBackButStaysStopped() {
    rig.onSwitch =
        commute -> {
          rig.sim.setFault(BoardType.ADC, BoardFault.POWER_OFF, commute == OPEN);
          rig.sim.setFault(BoardType.ADC, BoardFault.POWER_OFF, false);
        };
    assertThatThrownBy(() -> GROW_DAMP.run(rig.crate, SILENT))
        .extracting(Failures::reason)
        .asString()
        .contains("the ADC was reset meanwhile");
    assertThat(rig.get(BoardType.ADC, Field.ACQ_ENABLE)).isZero();
    assertThat(rig.settings()).containsAll(found.stream().filter(s -> s.contains("FIR")).toList());
  }

  /** The last stage comes after a drive, which on this firmware has restarted the boards. */
  @ParameterizedTest
  @ValueSource(ints = {10, 90})
  void aSearchForTheGapThatIsAbortedNumbersNothing(int atPercent) throws IOException {
    rig.close();
    rig =
        SteppedCrate.repeatable(
            Map.of(
                SimSetting.RAM_AFTER_IIR,
                1.0,
                SimSetting.PLAY_STARVES,
                1.0,
                SimSetting.START_SEED,
                7.0));
    rig.sim.settings().set(SimSetting.GROWTH, 100);
    found = rig.settings();
    BunchNumbering numbering = new BunchNumbering(rig.crate, () -> 12);
    GapSearch search = new GapSearch(true, WatchedCrate.SETTINGS);
    assertThatThrownBy(() -> search.run(rig.crate, numbering, abortingAt(atPercent)))
        .isInstanceOf(InterruptedIOException.class);
    assertThat(numbering.isValid()).isFalse();
    assertThat(rig.crate.board(BoardType.ADC).ring().bunchOffset()).isZero();
    assertThat(rig.settings()).isEqualTo(found);
  }

  private static Progress abortingAt(int atPercent) {
    return (percent, stage) -> {
      if (percent == atPercent) {
        Thread.currentThread().interrupt();
      }
    };
  }

  @ParameterizedTest
  @ValueSource(ints = {25, 70})
  void aTuneUpThatIsAbortedLeavesAWorkingFeedbackWorking(int atPercent) throws IOException {
    rig.sim.settings().set(SimSetting.GROWTH, -300);
    rig.crate.board(BoardType.ADC).write(Field.DELAY, 880).join();
    rig.crate.board(BoardType.ADC).write(Field.BUNCH_GAIN, 4).join();
    found = rig.settings();
    assertThatThrownBy(
            () -> TuneUp.run(rig.crate, abortingAt(atPercent), 1500, 20, SteppedCrate.BAND))
        .isInstanceOf(InterruptedIOException.class);

    assertThat(rig.settings()).isEqualTo(found);
    rig.sim.settings().set(SimSetting.GROWTH, 900);
    rig.sim.setAmplitude(10);
    rig.sim.step(10_000);
    assertThat(rig.sim.amplitude()).isLessThan(0.2);
  }
}
