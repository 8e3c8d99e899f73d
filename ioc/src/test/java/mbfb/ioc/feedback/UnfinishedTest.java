package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;
import static mbfb.ioc.feedback.SteppedCrate.F0;
import static mbfb.ioc.feedback.SteppedCrate.SILENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import mbfb.driver.Field;
import mbfb.driver.crate.BoardLocks;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.SelfTest;
import mbfb.ioc.analysis.Drive;
import mbfb.sim.BoardFault;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Procedures that cannot finish, because a board stays away or the IOC is killed. */
class UnfinishedTest {
  private static final int PLAY = 2;
  private static final int OPEN = 3;
  private static final Excitation EXCITATION =
      new Excitation(true, 5, Drive.near(6400, F0), 60, 1_000_000, 200, F0);

  /** No procedure catches it, so none puts anything back. */
  private static final class Killed extends Error {}

  @TempDir Path lockFolder;
  private BoardLocks locks;
  private SteppedCrate rig;
  private List<String> found;

  @BeforeEach
  void start() throws IOException {
    locks = BoardLocks.acquire(lockFolder, new SimCrate().setup(), List.of(ADC, DAC));
    rig = new SteppedCrate(crate -> crate.recoverThrough(locks));
    rig.sim.settings().set(SimSetting.GROWTH, -300);
    found = rig.settings();
  }

  @AfterEach
  void stop() throws IOException {
    rig.crate.close();
    locks.close();
  }

  @Test
  void aDriveEndsAlthoughTheAdcStaysAway() {
    rig.onSwitch =
        commute -> {
          if (commute == PLAY) {
            rig.sim.setFault(ADC, BoardFault.BUS_ERROR, true);
          }
        };
    assertThatThrownBy(() -> EXCITATION.run(rig.crate, SILENT)).hasMessageContaining("bus error");
    assertThat(rig.get(DAC, Field.COMMUTE)).isZero();
  }

  @Test
  void aBoardThatComesBackLateGetsItsFilterBeforeAnyoneSeesIt() {
    Progress failing = at(25, () -> rig.sim.setFault(ADC, BoardFault.BUS_ERROR, true));
    assertThatThrownBy(() -> TuneUp.run(rig.crate, failing, 1500, 20, F0))
        .hasMessageContaining("not all settings are restored");

    CompletableFuture<List<String>> firstSeen = new CompletableFuture<>();
    rig.crate
        .board(ADC)
        .addListener(
            status -> {
              if (status.isOnline()) {
                firstSeen.complete(rig.settings());
              }
            });
    rig.sim.setFault(ADC, BoardFault.BUS_ERROR, false);
    await().until(firstSeen::isDone);
    assertThat(firstSeen.join()).isEqualTo(withTheLoopOpen(found));
  }

  @Test
  void theNextIocEndsADriveAndClosesTheLoop() throws IOException {
    rig.onSwitch = commute -> rig.cutOff = commute == PLAY;
    assertThatThrownBy(() -> EXCITATION.run(rig.crate, SILENT)).isInstanceOf(IOException.class);
    assertThat(settingsAfterARestart()).isEqualTo(found);
  }

  @Test
  void theNextIocUndoesATuneUpAndLeavesTheLoopOpen() throws IOException {
    assertThatThrownBy(() -> TuneUp.run(rig.crate, at(25, this::kill), 1500, 20, F0))
        .isInstanceOf(Killed.class);
    assertThat(settingsAfterARestart()).isEqualTo(withTheLoopOpen(found));
  }

  @Test
  void theNextIocUndoesASelfTestAndStartsNothing() throws IOException {
    rig.crate.board(DAC).write(Field.COMMUTE, OPEN).join();
    assertThatThrownBy(
            () ->
                SelfTest.run(
                    rig.crate,
                    stage -> {
                      if (stage.contains("RAM")) {
                        kill();
                      }
                    }))
        .isInstanceOf(Killed.class);
    assertThat(settingsAfterARestart())
        .contains("ADC:ACQ_ENABLE=0", "DAC:ACQ_ENABLE=0")
        .containsAll(found.stream().filter(s -> s.matches(".*(FIR|GAIN|DELAY=).*")).toList());
  }

  @Test
  void theNextIocLeavesAFinishedProcedureAlone() throws IOException {
    Loop.start(rig.crate);
    rig.crate.board(ADC).write(Field.BUNCH_GAIN, 1).join();
    List<String> chosen = rig.settings();
    assertThat(settingsAfterARestart()).isEqualTo(chosen).contains("DAC:COMMUTE=0");
  }

  @Test
  void aDelayThatIsStillToCountIsNamedAndSurvivesAnAbort() throws IOException {
    rig.crate.board(ADC).write(Field.DELAY, 410).join();
    assertThatThrownBy(
            () -> TuneUp.run(rig.crate, at(25, Thread.currentThread()::interrupt), 1500, 20, F0))
        .isInstanceOf(InterruptedIOException.class);

    assertThat(rig.get(ADC, Field.DELAY)).isEqualTo(410);
    assertThat(LoopStatus.of(rig.crate).message())
        .isEqualTo("the loop is closed; the delay stays 400 until FB:START");
    rig.sim.settings().set(SimSetting.GROWTH, 900);
    rig.sim.setAmplitude(10);
    rig.sim.step(10_000);
    assertThat(rig.sim.amplitude()).isLessThan(0.2);
    assertThat(Loop.start(rig.crate)).isEqualTo("the loop is closed");
  }

  @Test
  void anAbortDoesNotCancelAStop() {
    Queue<Runnable> waiting = new ArrayDeque<>();
    Runner runner = new Runner(rig.crate, waiting::add);
    CompletableFuture<?> stop =
        runner.startInstead(Loop.STOP, progress -> Loop.stop(rig.crate), report -> {});
    assertThat(runner.abort(null)).isCompleted();
    waiting.remove().run();

    assertThat(stop).isCompleted();
    assertThat(rig.get(DAC, Field.ACQ_ENABLE)).isZero();
  }

  @Test
  void theReactionTimeCountsTheProcedureThatHidTheEvent() throws IOException {
    PostMortemWatch watch = new PostMortemWatch(rig.crate);
    assertThat(watch.look(0, true)).isEmpty();
    AtomicLong hiddenNanos = new AtomicLong();
    rig.crate.runAlone(
        "the test",
        () -> {
          long fault = System.nanoTime();
          rig.sim.setFault(DAC, BoardFault.CLOCK_LOST, true);
          rig.sim.step(100_000);
          assertThat(watch.look(0, true)).isEmpty();
          hiddenNanos.set(System.nanoTime() - fault);
        });
    assertThat(watch.look(0, true).orElseThrow().reactionMillis())
        .isGreaterThan(hiddenNanos.get() / 1e6);
  }

  private void kill() {
    rig.cutOff = true;
    throw new Killed();
  }

  private List<String> settingsAfterARestart() throws IOException {
    locks.close();
    locks = BoardLocks.acquire(lockFolder, rig.sim.setup(), List.of(ADC, DAC));
    try (Crate next = new Crate(rig.sim.setup())) {
      next.recoverThrough(locks);
      next.open();
      return SteppedCrate.settings(next);
    }
  }

  private static Progress at(int percent, Runnable mishap) {
    return (reached, stage) -> {
      if (reached == percent) {
        mishap.run();
      }
    };
  }

  private static List<String> withTheLoopOpen(List<String> settings) {
    return settings.stream().map(s -> s.replace("DAC:COMMUTE=0", "DAC:COMMUTE=3")).toList();
  }
}
