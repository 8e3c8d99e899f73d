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
import java.util.function.Consumer;
import java.util.stream.Stream;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.SelfTest;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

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

    SelfTest.run(
        live.crate,
        stage -> {
          stages.add(stage);
          assertThatThrownBy(live.adc.write(Field.FIR_GAIN, 1)::join)
              .hasMessageContaining("the self-test is running");
          assertThat(live.adc.status().settings().isEnabled()).isTrue();
        });

    assertThat(stages).last().isEqualTo("registers, RAMs and link passed");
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
    boolean[] broken = {false};
    live.tap =
        (writing, address, words) -> {
          if (broken[0] && !writing && address == 0x0340_0000) {
            broken[0] = false;
            live.sim.board(DAC).ram().words().put(0x12345, 7);
          }
        };
    assertFailsAndRestores(
        stage -> broken[0] = stage.contains("DAC RAM"),
        "DAC RAM word 0x12345 read back 0x00000007.*");
  }

  @Test
  void findsAWordDamagedOnTheLink() {
    boolean[] broken = {false};
    live.tap =
        (writing, address, words) -> {
          if (broken[0] && !writing && address == 0x0340_0000) {
            broken[0] = false;
            live.sim.board(DAC).ram().words().put(0x100, 7);
          }
        };
    assertFailsAndRestores(
        stage -> broken[0] = stage.contains("link"),
        "FPDP link: DAC RAM word 0x00100 is 0x00000007.*");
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
