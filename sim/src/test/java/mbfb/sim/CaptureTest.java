package mbfb.sim;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;
import static mbfb.sim.LiveCrate.assertSeamless;
import static mbfb.sim.LiveCrate.eventually;
import static mbfb.sim.LiveCrate.isRam;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.SampleFormat;
import mbfb.driver.bus.BusException;
import mbfb.driver.crate.BoardLocks;
import mbfb.driver.crate.BoardSetup;
import mbfb.driver.crate.BoardStatus;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.CrateSetup;
import mbfb.driver.crate.LiveBoard;
import mbfb.driver.recovery.BoardLease;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The driver's ring buffers against the live simulator. */
class CaptureTest {
  private LiveCrate live;
  private final List<Capture> published = new CopyOnWriteArrayList<>();

  @BeforeEach
  void start() throws IOException {
    live = new LiveCrate();
    live.adc.ring().addListener(published::add);
  }

  @AfterEach
  void stop() {
    live.close();
  }

  /** Runs an action on the bus's thread at the third chunk of RAM. */
  private void inMidTransfer(Runnable action) {
    AtomicInteger chunks = new AtomicInteger();
    live.tap =
        (writing, address, words) -> {
          if (isRam(address) && chunks.incrementAndGet() == 3) {
            action.run();
          }
        };
  }

  @Test
  void repeatedCapturesHaveNoSeamAndWriteOnlyTheCommuteMode() throws Exception {
    List<BoardStatus> seen = new CopyOnWriteArrayList<>();
    live.adc.addListener(seen::add);
    for (int i = 0; i < 5; i++) {
      Capture capture = live.adc.ring().capture();
      assertThat(capture.turns()).isEqualTo(8737);
      assertThat(capture.raw()).hasSize(4194240);
      assertSeamless(capture);
    }
    assertThat(published).hasSize(5);
    assertThat(live.writes).hasSize(10).containsOnly("2800010=11", "2800010=1");
    assertThat(seen).allMatch(status -> status.settings().get(Field.COMMUTE) == 0);
  }

  @Test
  void aBoardThatIsNotRecordingIsReadAsItStandsWithNoWrite() throws Exception {
    live.adc.ring().capture();
    live.adc.write(Field.COMMUTE, 1).join();
    live.writes.clear();

    assertThat(live.adc.ring().capture().raw()).isEqualTo(live.adc.ring().capture().raw());
    assertThat(live.writes).isEmpty();
  }

  @Test
  void aBoardThatWaitsForItsStartIsReadAsItStands() throws Exception {
    live.adc.write(Field.ACQ_ENABLE, 0).join();
    live.adc.write(Field.ACQ_ENABLE, 1).join();
    live.writes.clear();

    assertThat(live.adc.ring().capture().turns()).isGreaterThanOrEqualTo(8737);
    assertThat(live.writes).isEmpty();
  }

  @Test
  void freezingARecordOnlyBoardDoesNotCloseTheLoop() throws Exception {
    live.adc.write(Field.COMMUTE, 3).join();
    AtomicInteger sending = new AtomicInteger(-1);
    inMidTransfer(() -> sending.set(live.held(ADC, Field.DVALID)));

    assertSeamless(live.adc.ring().capture());
    assertThat(sending).hasValue(0);
    assertThat(live.writes).containsExactly("2800010=31", "2800010=1011", "2800010=31");
  }

  @Test
  void aPutOvertakesTheTransferAndAnOperatorsCommuteModeStands() throws Exception {
    List<Long> ramReadsAfterPut = new ArrayList<>();
    AtomicReference<CompletableFuture<?>> put = new AtomicReference<>();
    live.tap =
        (writing, address, words) -> {
          if (isRam(address) && put.get() == null) {
            put.set(live.adc.write(Field.COMMUTE, 1));
          } else if (isRam(address) && !put.get().isDone()) {
            ramReadsAfterPut.add(address);
          }
        };

    assertSeamless(live.adc.ring().capture());
    assertThat(ramReadsAfterPut).isEmpty();
    assertThat(live.held(ADC, Field.COMMUTE)).isOne();
  }

  @Test
  void aCaptureDuringWhichTheStopAddressMovedIsNotPublished() {
    live.sim.setFault(ADC, BoardFault.RUNAWAY, true);
    live.tap = (writing, address, words) -> live.sim.step(isRam(address) ? 1 : 0);

    assertThatThrownBy(live.adc.ring()::capture)
        .hasMessage("stop address moved: capture discarded");
    assertThat(published).isEmpty();
    assertThat(live.held(ADC, Field.COMMUTE)).isZero();
    assertThat(live.adc.status().error()).isEqualTo("stop address moved: capture discarded");
  }

  @Test
  void recordingResumesAsSoonAsABoardLostInMidCaptureIsBack() {
    inMidTransfer(() -> live.sim.setFault(ADC, BoardFault.ALL_ONES, true));
    assertThatThrownBy(live.adc.ring()::capture).hasMessageContaining("reads all ones");
    assertThat(live.held(ADC, Field.COMMUTE)).isOne();

    live.sim.setFault(ADC, BoardFault.ALL_ONES, false);
    eventually().until(() -> live.held(ADC, Field.COMMUTE) == 0);
    assertThat(published).isEmpty();
  }

  @Test
  void theNextIocResumesRecordingForOneKilledInMidCapture(@TempDir Path lockDirectory)
      throws Exception {
    CrateSetup setup = live.sim.setup();
    try (BoardLocks locks = BoardLocks.acquire(lockDirectory, setup, List.of(ADC, DAC))) {
      live.crate.useJournal(locks.openJournal(null));
      live.dac.ring().capture();
      live.dac.write(Field.COMMUTE, 1).join();
      inMidTransfer(
          () ->
              live.tap =
                  (writing, address, words) -> {
                    throw BusException.closed();
                  });
      assertThatThrownBy(live.adc.ring()::capture).hasMessage("the bus is closed");
    }
    assertThat(live.held(ADC, Field.COMMUTE)).isOne();

    try (BoardLocks locks = BoardLocks.acquire(lockDirectory, setup, List.of(ADC, DAC));
        Crate next = new Crate(setup)) {
      next.useJournal(locks.openJournal(null));
      next.open();
    }
    assertThat(live.held(ADC, Field.COMMUTE)).isZero();
    assertThat(live.held(DAC, Field.COMMUTE)).as("an operator's choice").isOne();
  }

  @Test
  void aBoardThatCannotResumeGivesNoOldTurnsAsNew() throws Exception {
    inMidTransfer(() -> live.sim.setFault(ADC, BoardFault.READBACK, true));
    live.adc.ring().capture();
    assertThatThrownBy(live.adc.ring()::capture)
        .hasMessageStartingWith("cannot put the settings back");

    live.sim.setFault(ADC, BoardFault.READBACK, false);
    assertThat(live.adc.ring().capture().raw()).isNotEqualTo(published.get(0).raw());
  }

  @Test
  void aProcedureCanLoadAndCaptureWhileOthersAreRefused() throws Exception {
    try (BoardLease lease = live.crate.lease("the test")) {
      lease.freeze(DAC);
      live.dac.ring().load(lease, new byte[3 * 480]);
      assertThat(live.dac.ring().captureFrozen(lease).turns()).isEqualTo(3);
      assertThatThrownBy(live.dac.write(Field.COMMUTE, 2)::join)
          .hasMessageContaining("busy: the test");
      lease.commit();
    }
    assertThat(live.dac.status().settings().get(Field.LAST_ADDR)).isEqualTo(359);
  }

  @Test
  void aStopOvertakesACaptureAndEndsItWithinOneChunk() {
    AtomicInteger chunks = new AtomicInteger();
    AtomicReference<CompletableFuture<?>> stop = new AtomicReference<>();
    live.tap =
        (writing, address, words) -> {
          if (isRam(address) && chunks.incrementAndGet() == 3) {
            stop.set(live.crate.stop());
          }
        };
    assertThatThrownBy(live.adc.ring()::capture).hasMessage("aborted");
    stop.get().join();
    assertThat(chunks).hasValue(3);
    assertThat(live.held(ADC, Field.ACQ_ENABLE) + live.held(DAC, Field.ACQ_ENABLE)).isZero();
    assertThat(live.held(ADC, Field.COMMUTE)).isZero();
  }

  @Test
  void aResetDuringACaptureIsNotHiddenByIt() {
    inMidTransfer(
        () -> {
          live.sim.setFault(ADC, BoardFault.POWER_OFF, true);
          live.sim.setFault(ADC, BoardFault.POWER_OFF, false);
        });
    AtomicInteger resets = new AtomicInteger();
    live.adc.addObserver(
        new LiveBoard.Observer() {
          @Override
          public void foundFresh() {
            resets.incrementAndGet();
          }

          @Override
          public void requested(Field field, int value) {}
        });
    assertThatThrownBy(live.adc.ring()::capture).hasMessageContaining("capture discarded");
    assertThat(resets).hasPositiveValue();
    assertThat(live.adc.status().registers().isFreshFromReset()).isTrue();
  }

  @Test
  void anAbortedCaptureResumesRecording() {
    inMidTransfer(Thread.currentThread()::interrupt);
    assertThatThrownBy(live.adc.ring()::capture).hasMessage("aborted");
    assertThat(live.held(ADC, Field.COMMUTE)).isZero();
  }

  @Test
  void aBufferThatIsNotWholeTurnsIsInOrderButOfUnknownBunches() throws Exception {
    live.adc.write(Field.LAST_ADDR, 12_006).join();
    assertThat(live.adc.ring().capture().knowsBunches()).isFalse();

    live.adc.write(Field.LAST_ADDR, 11_999).join();
    Capture capture = live.adc.ring().capture();
    assertThat(capture.knowsBunches()).isTrue();
    assertThat(capture.turns()).isEqualTo(99);
    assertSeamless(capture);
  }

  @Test
  void theBunchOffsetRotatesTheNumbering() throws Exception {
    live.adc.ring().setBunchOffset(5);
    short[] samples = live.adc.ring().capture().samples();
    // The pattern rises by 1 a bunch, except from the board's bunch 479 to its next bunch 0.
    assertThat((byte) (samples[474] - samples[0])).isEqualTo((byte) 474);
    assertThat((byte) (samples[475] - samples[474])).isEqualTo((byte) (7 - 479));
  }

  @Test
  void aLoadedImageReadsBackTheSameInAnyCodingAndNumbering() throws Exception {
    live.close();
    live = new LiveCrate(new BoardSetup(Bench.DAC_ADDRESS, new SampleFormat(true, false), 2));
    byte[] image = new byte[50 * 480];
    new Random(3).nextBytes(image);
    live.dac.ring().load(image);

    Capture capture = live.dac.ring().capture();
    assertThat(capture.turns()).isEqualTo(50);
    for (int i = 0; i < image.length; i++) {
      assertThat(capture.samples()[i]).isEqualTo(image[i]);
      assertThat(capture.raw()[(i + 2) % image.length] & 0xFF).isEqualTo(image[i] + 128);
    }
    assertThat(live.held(DAC, Field.COMMUTE)).isOne();
  }

  @Test
  void aLoadThatCannotWorkChangesNothing() {
    assertThatThrownBy(() -> live.dac.ring().load(new byte[500]))
        .hasMessage("500 samples are not 1..8738 turns of 480");
    assertThat(live.writes).isEmpty();

    live.dac.write(Field.COMMUTE, 3).join();
    assertThatThrownBy(() -> live.dac.ring().load(new byte[480]))
        .isInstanceOf(RefusedException.class);
    assertThat(live.writes).hasSize(1);
  }

  @Test
  void aLoadIsReadBack() {
    live.dac.write(Field.COMMUTE, 1).join();
    inMidTransfer(() -> live.sim.setFault(DAC, BoardFault.READBACK, true));
    byte[] image = new byte[50 * 480];
    new Random(4).nextBytes(image);
    assertThatThrownBy(() -> live.dac.ring().load(image))
        .hasMessageMatching("DAC RAM word .* read back .*");
  }
}
