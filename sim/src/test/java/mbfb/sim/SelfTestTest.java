package mbfb.sim;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;
import static mbfb.sim.LiveCrate.assertSeamless;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.crate.SelfTest;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SelfTestTest {
  private LiveCrate live;

  @BeforeEach
  void start() throws IOException {
    live = new LiveCrate();
  }

  @AfterEach
  void stop() {
    live.close();
  }

  private List<String> state() {
    return Stream.of(ADC, DAC)
        .flatMap(
            board ->
                Field.of(board).stream()
                    .filter(field -> field != Field.STOP_ADDR)
                    .map(field -> board + " " + field + " " + live.held(board, field)))
        .toList();
  }

  private void assertFailsAndRestores(Consumer<String> progress, String finding) {
    live.dac.write(Field.COMMUTE, 3).join();
    List<String> before = state();
    assertThatThrownBy(() -> SelfTest.run(live.crate, progress)).hasMessageMatching(finding);
    assertThat(state()).isEqualTo(before);
  }

  @Test
  void isRefusedWhileTheLoopIsClosed() {
    assertThatThrownBy(() -> SelfTest.run(live.crate, stage -> {}))
        .isInstanceOf(RefusedException.class)
        .hasMessageContaining("loop is closed");
    assertThat(live.writes).isEmpty();
  }

  @Test
  void passesAndRestoresSettingsRamAndAcquisition() throws Exception {
    byte[] image = new byte[20 * 480];
    new Random(5).nextBytes(image);
    live.dac.ring().load(image);
    live.adc.write(Field.COMMUTE, 3).join();
    short[] loaded = live.dac.ring().capture().samples();
    List<String> before = state();
    List<String> stages = new ArrayList<>();

    String result =
        SelfTest.run(
            live.crate,
            stage -> {
              stages.add(stage);
              assertThatThrownBy(live.adc.write(Field.FIR_GAIN, 1)::join)
                  .hasMessageContaining("the self-test is running");
              assertThat(live.adc.status().settings().isEnabled()).isTrue();
            });

    assertThat(stages).contains("testing the FPDP link");
    assertThat(result).isEqualTo("registers, RAMs and link passed");
    assertThat(state()).isEqualTo(before);
    assertThat(live.writes)
        .as("the clock phase is never written")
        .noneMatch(write -> write.startsWith("2800120"));
    assertThat(live.dac.ring().capture().samples()).isEqualTo(loaded);
    assertSeamless(live.adc.ring().capture());
  }

  @Test
  void neverLetsTheDacDriveTheKicker() throws Exception {
    live.dac.write(Field.COMMUTE, 3).join();
    List<Integer> enabledModes = new ArrayList<>();
    live.tap =
        (writing, address, words) -> {
          if (live.held(DAC, Field.ACQ_ENABLE) == 1) {
            enabledModes.add(live.held(DAC, Field.COMMUTE));
          }
        };
    SelfTest.run(live.crate, stage -> {});
    live.close();
    assertThat(enabledModes).containsOnly(3);
  }

  @Test
  void findsARegisterThatDoesNotHold() {
    live.tap =
        (writing, address, words) -> {
          if (writing) {
            live.sim.setFault(ADC, BoardFault.READBACK, address == 0x0280_01D0);
          }
        };
    assertFailsAndRestores(stage -> {}, "ADC BUNCH_GAIN read back 5 after writing 0");
  }

  @Test
  void findsABadRamWord() {
    int[] reads = {0};
    live.tap =
        (writing, address, words) -> {
          long first = (address - 0x0340_0000) / 4;
          // The first read of a block saves it, and the second checks the first pattern.
          if (!writing && first <= 0x12345 && 0x12345 < first + words && ++reads[0] == 2) {
            live.sim.board(DAC).ram().words().put(0x12345, 7);
          }
        };
    assertFailsAndRestores(stage -> {}, "DAC RAM word 0x12345 read back 0x00000007.*");
  }

  @Test
  void findsAnAddressLineThatIsStuck() {
    live.tap =
        (writing, address, words) -> {
          if (!writing && address == 0x0340_0000 + 4 * 0x4000 && words == 1) {
            var ram = live.sim.board(DAC).ram().words();
            ram.put(0, ram.get(0x4000));
          }
        };
    assertFailsAndRestores(stage -> {}, "DAC RAM word 0x00000 read back.*");
  }

  @Test
  void findsAWordDamagedOnTheLink() {
    boolean[] broken = {false};
    live.tap =
        (writing, address, words) -> {
          if (broken[0]
              && !writing
              && address == 0x0340_0000
              && live.held(DAC, Field.LAST_ADDR) < 0xFFFEF) {
            broken[0] = false;
            live.sim.board(DAC).ram().words().put(0x100, 7);
          }
        };
    assertFailsAndRestores(
        stage -> broken[0] = stage.contains("link"),
        "FPDP link: DAC RAM word 0x00100 has the sample .*");
  }

  @Test
  void restoresValuesThatAreOutsideTheManualsRanges() throws Exception {
    try (VmeBus bus = live.sim.setup().openBus()) {
      bus.write(0x0280_0110, 0xFFFFF);
      bus.write(0x0300_0110, 0xFFFFF);
      bus.write(0x0280_01C0, 31);
      bus.write(0x0280_01E0, 511);
    }
    live.dac.write(Field.COMMUTE, 3).join();
    List<String> before = state();
    SelfTest.run(live.crate, stage -> {});
    assertThat(state()).isEqualTo(before).contains("ADC LAST_ADDR 1048575", "ADC COMMUTE 0");
  }

  @Test
  void restartsWithTheDelayInForceAndKeepsThePendingOne() throws Exception {
    live.dac.write(Field.COMMUTE, 3).join();
    live.adc.write(Field.DELAY, 777).join();
    SelfTest.run(live.crate, stage -> {});
    assertThat(((SimDac) live.sim.board(DAC)).lag()).isEqualTo(401);
    assertThat(live.held(ADC, Field.DELAY)).isEqualTo(777);
    assertThat(live.crate.delayInForce()).hasValue(400);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 200, 500})
  void aStopEndsItWithinOneChunkAndLosesNoWord(int atChunk) throws Exception {
    byte[] image = new byte[8738 * 480];
    new Random(6).nextBytes(image);
    live.dac.ring().load(image);
    live.adc.write(Field.COMMUTE, 3).join();
    AtomicInteger chunks = new AtomicInteger();
    AtomicReference<CompletableFuture<?>> stop = new AtomicReference<>();
    AtomicInteger wordsAfterStop = new AtomicInteger();
    live.tap =
        (writing, address, words) -> {
          if (stop.get() != null) {
            wordsAfterStop.addAndGet(writing && LiveCrate.isRam(address) ? words : 0);
          } else if (LiveCrate.isRam(address) && chunks.incrementAndGet() == atChunk) {
            stop.set(live.crate.stop());
          }
        };
    assertThatThrownBy(() -> SelfTest.run(live.crate, stage -> {})).hasMessage("aborted");
    stop.get().join();

    assertThat(wordsAfterStop.get()).isLessThanOrEqualTo(32 * 1024);
    assertThat(live.held(ADC, Field.ACQ_ENABLE) + live.held(DAC, Field.ACQ_ENABLE)).isZero();
    assertThat(live.dac.ring().capture().raw()).isEqualTo(image);
  }

  @Test
  void restoresAfterAnAbort() {
    assertFailsAndRestores(
        stage -> {
          if (stage.contains("link")) {
            Thread.currentThread().interrupt();
          }
        },
        "aborted");
  }
}
