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
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.driver.Failures;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.concurrent.LoggedErrors;
import mbfb.sim.BoardFault;
import mbfb.sim.BusFault;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Procedures that cannot finish, because they are refused or stopped, or a board stays away. */
class UnfinishedTest {
  private static final int PLAY = 2;
  private static final Excitation EXCITATION =
      new Excitation(true, 5, Drive.near(6400, F0), 60, 3000, 200, SteppedCrate.BAND);

  private static final PostMortem.Triggers ON_FAULT = new PostMortem.Triggers(0, true, false);

  private SteppedCrate rig;
  private List<String> found;

  @BeforeEach
  void start() throws IOException {
    rig = new SteppedCrate();
    rig.sim.settings().set(SimSetting.GROWTH, -300);
    found = rig.settings();
  }

  @AfterEach
  void stop() throws IOException {
    rig.crate.close();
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
    assertThatThrownBy(() -> TuneUp.run(rig.crate, failing, 1500, 20, SteppedCrate.BAND))
        .extracting(Failures::reason)
        .asString()
        .contains("not all settings are restored");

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
    assertThat(firstSeen.join())
        .containsAll(found.stream().filter(s -> s.startsWith("ADC")).toList());
    await().until(() -> rig.settings().equals(found));
  }

  @Test
  void aStopDuringABusHangHoldsWhenTheBusReturns() {
    Progress hanging =
        at(
            25,
            () -> {
              rig.sim.setFault(BusFault.HANG, true);
              await().until(() -> !rig.crate.board(ADC).status().isOnline());
              CompletableFuture<?> stop = rig.crate.stop();
              assertThat(stop).isNotCompleted();
              rig.sim.setFault(BusFault.HANG, false);
            });
    assertThatThrownBy(() -> TuneUp.run(rig.crate, hanging, 1500, 20, SteppedCrate.BAND))
        .isInstanceOf(IOException.class);
    await()
        .ignoreExceptions()
        .until(() -> rig.settings().containsAll(List.of("ADC:ACQ_ENABLE=0", "DAC:ACQ_ENABLE=0")));
  }

  @Test
  void aDelayThatIsStillToCountIsNamedAndSurvivesAnAbort() throws IOException {
    rig.crate.board(ADC).write(Field.DELAY, 410).join();
    assertThatThrownBy(
            () ->
                TuneUp.run(
                    rig.crate,
                    at(25, Thread.currentThread()::interrupt),
                    1500,
                    20,
                    SteppedCrate.BAND))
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
  void aStopDuringATuneUpIsNotUndoneByItsRestore() throws IOException {
    Runner runner = new Runner(rig.crate, task -> new Thread(task).start());
    CompletableFuture<CompletableFuture<?>> stop = new CompletableFuture<>();
    CompletableFuture<?> run =
        runner.start(
            TuneUp.NAME,
            progress ->
                TuneUp.run(
                        rig.crate,
                        at(25, () -> stop.complete(runner.stop())),
                        1500,
                        20,
                        SteppedCrate.BAND)
                    .summary(),
            report -> {});
    stop.join().join();
    assertThatThrownBy(run::join).hasCauseInstanceOf(InterruptedIOException.class);
    assertThat(rig.settings())
        .isEqualTo(found.stream().map(s -> s.replace("ACQ_ENABLE=1", "ACQ_ENABLE=0")).toList());
  }

  @Test
  void anErrorInAProcedureIsLoggedRestoresTheBoardsAndFreesThem() throws IOException {
    Runner runner = new Runner(rig.crate, Runnable::run);
    List<Runner.Report> reports = new ArrayList<>();
    Progress broken =
        at(
            25,
            () -> {
              throw new StackOverflowError("a bug");
            });
    try (LoggedErrors log = new LoggedErrors()) {
      assertThat(
              runner.start(
                  TuneUp.NAME,
                  progress -> TuneUp.run(rig.crate, broken, 1500, 20, SteppedCrate.BAND).summary(),
                  reports::add))
          .isCompletedExceptionally();
      assertThat(log.thrown()).hasExactlyElementsOfTypes(StackOverflowError.class);
    }
    assertThat(reports).last().extracting(Runner.Report::outcome).isEqualTo(Runner.Outcome.FAILED);
    assertThat(rig.settings()).isEqualTo(found);
    assertThat(runner.start(Loop.START, progress -> Loop.start(rig.crate), report -> {}))
        .isDone()
        .isNotCompletedExceptionally();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aBusHangDuringAPostMortemLeavesNothingBusyOrFrozen(int atWrite) throws IOException {
    AtomicInteger writes = new AtomicInteger();
    rig.tap =
        (writing, address, word) -> {
          if (writing && writes.incrementAndGet() == atWrite) {
            rig.sim.setFault(BusFault.HANG, true);
          }
        };
    assertThatThrownBy(() -> PostMortem.take(rig.crate, "the test", System.nanoTime()))
        .hasMessageContaining("hangs");
    rig.sim.setFault(BusFault.HANG, false);
    await().ignoreExceptions().until(() -> rig.settings().equals(found));
    assertThat(Loop.start(rig.crate)).isEqualTo("the loop is closed");
  }

  @Test
  void aRefusedProcedureWritesNothingEvenDuringPlayback() throws IOException {
    rig.crate.board(DAC).ring().load(new byte[480]);
    rig.crate.board(DAC).write(Field.COMMUTE, PLAY).join();
    long written = rig.crate.busCounts().wordsWritten();

    GrowDamp growDamp = new GrowDamp(4000, 250_000, 3500, 10, EXCITATION, SteppedCrate.BAND);
    assertThatThrownBy(() -> growDamp.run(rig.crate, SILENT)).isInstanceOf(RefusedException.class);
    rig.sim.setFault(ADC, BoardFault.CLOCK_LOST, true);
    assertThatThrownBy(() -> EXCITATION.run(rig.crate, SILENT))
        .isInstanceOf(RefusedException.class);
    assertThatThrownBy(() -> Loop.start(rig.crate)).isInstanceOf(RefusedException.class);
    assertThatThrownBy(() -> TuneUp.run(rig.crate, SILENT, 1500, 20, SteppedCrate.BAND))
        .isInstanceOf(RefusedException.class);
    assertThat(rig.crate.busCounts().wordsWritten()).isEqualTo(written);
  }

  @Test
  void theReactionTimeCountsTheProcedureThatHidTheEvent() throws IOException {
    BeamWatch watch = new BeamWatch(rig.crate, new Watchdog(rig.crate));
    assertThat(watch.look(WatchedCrate.SETTINGS, ON_FAULT)).isEmpty();
    long fault;
    try (BoardLease unused = rig.crate.lease("the test")) {
      rig.sim.setFault(DAC, BoardFault.CLOCK_LOST, true);
      fault = System.nanoTime();
      rig.sim.step(100_000);
      assertThat(watch.look(WatchedCrate.SETTINGS, ON_FAULT)).isEmpty();
    }
    long hiddenNanos = System.nanoTime() - fault;
    assertThat(watch.look(WatchedCrate.SETTINGS, ON_FAULT).orElseThrow().reactionMillis())
        .isGreaterThan(hiddenNanos / 1e6);
  }

  @Test
  void aFaultThatBeganWhileThePostMortemWasNotArmedIsNoEvent() throws IOException {
    BeamWatch watch = new BeamWatch(rig.crate, new Watchdog(rig.crate));
    assertThat(watch.look(WatchedCrate.SETTINGS, ON_FAULT)).isEmpty();
    rig.sim.setFault(DAC, BoardFault.CLOCK_LOST, true);
    assertThat(watch.look(WatchedCrate.SETTINGS, PostMortem.Triggers.NONE)).isEmpty();
    assertThat(watch.look(WatchedCrate.SETTINGS, ON_FAULT)).isEmpty();
  }

  @Test
  void anEventThatAProcedureTakesTheBuffersFromIsReportedAsMissed() throws Exception {
    rig.close();
    rig = SteppedCrate.repeatable(Map.of());
    BeamWatch watch = new BeamWatch(rig.crate, new Watchdog(rig.crate));
    assertThat(watch.look(WatchedCrate.SETTINGS, ON_FAULT)).isEmpty();
    rig.sim.setFault(DAC, BoardFault.CLOCK_LOST, true);
    FutureTask<BoardLease> procedure = new FutureTask<>(() -> rig.crate.lease("the test"));
    rig.tap =
        (writing, address, word) -> {
          rig.tap = SteppedCrate.NO_TAP;
          new Thread(procedure).start();
          while (rig.crate.leases().procedure() == null) {
            Thread.onSpinWait();
          }
        };
    assertThatThrownBy(() -> watch.look(WatchedCrate.SETTINGS, ON_FAULT))
        .hasMessageContainingAll("missed", "lost its clock lock", "the test had the buffers");
    procedure.get().close();
  }

  private static Progress at(int percent, Runnable mishap) {
    return (reached, stage) -> {
      if (reached == percent) {
        mishap.run();
      }
    };
  }
}
