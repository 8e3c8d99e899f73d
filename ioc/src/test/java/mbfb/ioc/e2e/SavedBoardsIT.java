package mbfb.ioc.e2e;

import static mbfb.ioc.e2e.PlainCrate.ADC;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Saved settings and the boards, on a mapped file in which the test plays the firmware. */
class SavedBoardsIT {
  private static final int CONTROL = ADC + 0x10;
  private static final int PHASE = ADC + 0x120;
  private static final int FIR_GAIN = ADC + 0x1C0;
  private static final int TAP_3 = ADC + 0x230;
  private static final int RUNNING = 0x11;
  private static final int AFTER_RESET = 0x1000;

  @TempDir Path folder;

  @Test
  void aFreshBoardGetsItsSettingsBackStoppedAndARunningOneWins() throws Exception {
    PlainCrate crate = PlainCrate.withBoards(folder);
    ByteBuffer words =
        crate.words().putInt(CONTROL, RUNNING).putInt(PHASE, 0x1122_0000).putInt(ADC + 0x130, 1);
    String[] options = {
      "--config", crate.configure(PlainCrate.MMAP), "--state-dir", folder.toString()
    };
    Path saved = folder.resolve("crate/settings.txt");

    try (Mbfb ioc = Mbfb.run(options);
        Caj caj = new Caj(ioc.loopback())) {
      assertThat(
              caj.put("MBFB:ADC:FIR_GAIN", 9)
                  && caj.put("MBFB:ADC:FIR:C03", -2)
                  && caj.put("MBFB:ADC:PHASE_RISE", 0x33))
          .isTrue();
      assertThat(caj.put("MBFB:ADC:RING:BUNCH", 17)).isTrue();

      powerCycle(words, 0x5566_0000);
      eventually(() -> words.getInt(CONTROL) == 0x10);
      assertRestored(words, 9, 0x5533_0000);
    }
    assertThat(saved)
        .content()
        .contains("MBFB:ADC:PHASE_RISE 51\n", "MBFB:ADC:FIR_GAIN 9\n")
        .doesNotContain("PHASE_FALL", ":RESET ");

    byte[] running =
        new PlainCrate(crate.file(), words.putInt(CONTROL, RUNNING).putInt(FIR_GAIN, 3))
            .registers();
    try (Mbfb ioc = Mbfb.run(options);
        Caj caj = new Caj(ioc.loopback())) {
      assertThat(caj.getDouble("MBFB:ADC:RING:BUNCH_RBV")).isEqualTo(17);
      eventually(() -> caj.getDouble("MBFB:IOC:BUS:READS") > 0);
      assertThat(caj.getDouble("MBFB:IOC:BUS:WRITES")).isZero();
    }
    assertThat(crate.registers()).isEqualTo(running);

    powerCycle(words, 0x7788_0000);
    try (Mbfb ioc = Mbfb.run(options);
        Caj caj = new Caj(ioc.loopback())) {
      assertThat(words.getInt(CONTROL)).isEqualTo(0x10);
      assertRestored(words, 3, 0x7733_0000);
      assertThat(caj.severity("MBFB:STATE:STATUS")).isZero();
    }
  }

  @Test
  void theSimulatorResumesWithItsOwnStateAndAResetOnRequestStands() throws Exception {
    String[] options = {"--sim", "--state-dir", folder.toString()};
    try (Mbfb ioc = Mbfb.run(options);
        Caj caj = new Caj(ioc.loopback())) {
      assertThat(
              caj.put("MBFB:ADC:BUNCH_SELECT", 123)
                  && caj.put("MBFB:SIM:FS", 5000)
                  && caj.put("MBFB:SIM:FAULT:DAC:CLOCK_LOST", 1))
          .isTrue();
    }
    assertThat(folder.toFile().list()).containsExactly("sim");

    try (Mbfb ioc = Mbfb.run(options);
        Caj caj = new Caj(ioc.loopback())) {
      assertThat(caj.getDouble("MBFB:ADC:BUNCH_SELECT_RBV")).isEqualTo(123);
      assertThat(caj.getDouble("MBFB:SIM:FS_RBV")).isEqualTo(5000);
      eventually(
          () ->
              caj.getDouble("MBFB:DAC:STARTED") == 1 && caj.getDouble("MBFB:DAC:CLOCK_LOCK") == 1);

      checkSnapshots(caj);

      assertThat(caj.put("MBFB:ADC:RESET", 1) && caj.put("MBFB:STATE:SAVE", 1)).isTrue();
      assertThat(folder.resolve("sim/settings.txt"))
          .content()
          .contains("MBFB:ADC:BUNCH_SELECT 0\n");
    }
  }

  private void checkSnapshots(Caj caj) throws Exception {
    assertThat(
            caj.put("MBFB:ADC:PHASE_RISE", 1)
                && caj.put("MBFB:SNAPSHOT:NAME", "good one")
                && caj.put("MBFB:SNAPSHOT:SAVE", 1))
        .isTrue();
    assertThat(caj.getString("MBFB:SNAPSHOT:LIST")).isEqualTo("good one");
    assertThat(
            caj.put("MBFB:ADC:BUNCH_SELECT", 7)
                && caj.put("MBFB:ADC:FIR:C15", 12_345)
                && caj.put("MBFB:ADC:PHASE_RISE", 2)
                && caj.put("MBFB:DAC:ACQ_ENABLE", 0))
        .isTrue();

    assertThat(caj.put("MBFB:SNAPSHOT:COMPARE", 1)).isTrue();
    assertThat(caj.getDouble("MBFB:SNAPSHOT:DIFFERENCES")).isEqualTo(4);
    assertThat(caj.severity("MBFB:SNAPSHOT:DIFFERENCES")).isZero();
    assertThat(caj.getLongString("MBFB:SNAPSHOT:REPORT.VAL"))
        .contains("MBFB:ADC:BUNCH_SELECT is 7, was 123\n", "12345]");

    assertThat(caj.put("MBFB:SNAPSHOT:RESTORE", 1)).isTrue();
    assertThat(caj.getDouble("MBFB:ADC:BUNCH_SELECT_RBV")).isEqualTo(123);
    assertThat(caj.getLongString("MBFB:SNAPSHOT:REPORT.VAL"))
        .isEqualTo("MBFB:ADC:PHASE_RISE is 2, was 1\nMBFB:DAC:ACQ_ENABLE is 0, was 1");

    assertThat(caj.put("MBFB:SNAPSHOT:NAME", "../settings") && !caj.put("MBFB:SNAPSHOT:SAVE", 1))
        .isTrue();
    assertThat(caj.put("MBFB:SNAPSHOT:NAME", "good on") && !caj.put("MBFB:SNAPSHOT:RESTORE", 1))
        .isTrue();
    assertThat(caj.getLongString("MBFB:SNAPSHOT:MESSAGE.VAL"))
        .isEqualTo("There is no snapshot good on; did you mean good one?");
    assertThat(caj.severity("MBFB:SNAPSHOT:DIFFERENCES")).isEqualTo(3);
  }

  /** The identity goes first and returns last, as if the board did not answer meanwhile. */
  private static void powerCycle(ByteBuffer words, int factoryPhase) {
    int identity = words.getInt(ADC + 0x20);
    words
        .putInt(ADC + 0x20, -1)
        .putInt(CONTROL, AFTER_RESET)
        .put(ADC + 0x130, new byte[0x1D0])
        .putInt(PHASE, factoryPhase)
        .putInt(ADC + 0x20, identity);
  }

  private static void assertRestored(ByteBuffer words, int gain, int phase) {
    assertThat(
            List.of(
                words.getInt(FIR_GAIN),
                (int) (short) words.getInt(TAP_3),
                words.getInt(PHASE),
                words.getInt(ADC + 0x130)))
        .containsExactly(gain, -2, phase, 0);
  }

  private static void eventually(Callable<Boolean> condition) {
    await().atMost(Program.PATIENCE).until(condition);
  }
}
