package mbfb.ioc.e2e;

import static mbfb.ioc.e2e.Boards.INVALID;
import static mbfb.ioc.e2e.Boards.checkWithLibca;
import static mbfb.ioc.e2e.Boards.eventually;
import static mbfb.ioc.e2e.PlainCrate.ADC;
import static mbfb.ioc.e2e.PlainCrate.DAC;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged IOC through mmap: on a plain file, and on {@code mbfb sim}. */
class MappedFileIT {
  @TempDir Path directory;

  private static Mbfb start(String... arguments) throws Exception {
    return Mbfb.start(Loopback.allocate(), Map.of(), arguments);
  }

  @Test
  void eachPutLeavesExactlyTheManualsWord() throws Exception {
    PlainCrate crate = PlainCrate.withBoards(directory);
    crate.words().putInt(ADC + 0x10, 0x4000_0102).putInt(ADC + 0x120, 0x1234);
    try (Mbfb ioc = Mbfb.run("--config", crate.configure(PlainCrate.MMAP))) {
      checkWithLibca(ioc, "each_put_leaves_the_manuals_word(r'" + crate.file() + "')");
      assertThat(ioc.output()).doesNotContain("pvAccess");
    }
  }

  @Test
  void startsOnAnEmptyCrateAndFollowsTheBoardsThatAppear() throws Exception {
    PlainCrate crate = PlainCrate.map(directory);
    Path config = Path.of(crate.configure(PlainCrate.MMAP));
    Files.writeString(
        config, "pva = true\n" + Files.readString(config).replaceFirst("ram_offset.*", ""));
    try (Mbfb ioc =
            Mbfb.run(Loopback.allocate(), Loopback.pvaVariables(), "--config", config.toString());
        Boards boards = new Boards(ioc)) {
      ioc.awaitOutput("Serving pvAccess");
      assertThat(boards.severity("ADC:FIR_GAIN_RBV")).isEqualTo(INVALID);
      assertThat(boards.tryPut("ADC:FIR_GAIN", 3)).isFalse();
      assertThat(crate.registers()).containsOnly(0);

      crate
          .words()
          .putInt(ADC + 0x1C0, 11)
          .putInt(DAC + 0x40, 121)
          .putInt(DAC + 0x400000 + 4 * 240, 0x7F80_01FF);
      PlainCrate.withBoards(directory);
      eventually(() -> boards.get("ADC:ONLINE") + boards.get("DAC:ONLINE") == 2);
      eventually(() -> boards.get("ADC:FIR_GAIN") == 11 && boards.get("ADC:FIRMWARE") == 0x123);

      crate.words().putInt(DAC, 0x0E21_0001);
      eventually(() -> boards.get("DAC:STATUS") == 0x0E21_0001 && boards.get("DAC:STARTED") == 1);
      for (String flag : List.of("DAC:FIFO_OVERFLOW", "DAC:FIFO_FULL", "DAC:FIFO_HALF")) {
        eventually(() -> boards.get(flag) == 1);
      }
      eventually(() -> boards.get("DAC:FIFO_EMPTY") == 0);

      byte[] before = crate.registers();
      boards.put("DAC:RING:CAPTURE", 1);
      assertThat(boards.array("DAC:RING:DATA"))
          .as("from the turn after the stop address")
          .hasSize(9 * 480)
          .startsWith(127, -128, 1, -1);
      assertThat(boards.tryPut("ADC:RING:CAPTURE", 1)).isFalse();
      assertThat(boards.text("ADC:ERROR")).contains("no ram_offset");
      assertThat(boards.severity("ADC:RING:DATA")).isEqualTo(INVALID);
      assertThat(crate.registers()).isEqualTo(before);
    }
  }

  @Test
  void theCrateRunsOnThroughAKillAndOnlyOneProcessWritesToIt() throws Exception {
    try (Mbfb sim = start("sim", "--dir", directory.toString(), "--set", "SOURCE=1")) {
      sim.awaitOutput("mbfb run --config");
      PlainCrate crate = PlainCrate.map(directory);
      String config = crate.file().resolveSibling("own.toml").toString();
      Files.writeString(
          Path.of(config), "lock_dir = '.'\n" + Files.readString(directory.resolve("ioc.toml")));
      int firstWord;
      try (Mbfb first =
              Mbfb.run(
                  Loopback.allocate(), Map.of("EPICS_CAS_INTF_ADDR_LIST", ""), "--config", config);
          Boards boards = new Boards(first)) {
        first.awaitOutput("Only this host can connect");
        boards.put("ADC:FIR_GAIN", 12);
        // The pattern repeats every 256 turns, so it now stands still until acquisition restarts.
        boards.put("ADC:TURNS", 256);
        boards.put("ADC:RING:CAPTURE", 1);
        firstWord = crate.words().getInt(ADC + 0x400000);
        assertRefusesOtherWriters(config, first.process().pid());
        eventually(() -> boards.get("ADC:IIR_GAIN") == 3);
        first.kill();
      }

      byte[] before = crate.registers();
      try (Mbfb second = Mbfb.run("--config", config);
          Boards boards = new Boards(second)) {
        assertThat(boards.get("ADC:FIR_GAIN")).isEqualTo(12);
        assertThat(crate.registers()).isEqualTo(before);
        double stop = boards.get("DAC:STOP_ADDR");
        eventually(() -> boards.get("DAC:STOP_ADDR") != stop);
        // SIGTERM now meets captures that follow each other with no gap.
        boards.put("ADC:RING:PERIOD", 0.001);
        eventually(() -> boards.get("ADC:RING:TURNS") == 255);
        assertThat(crate.words().getInt(ADC + 0x400000)).isEqualTo(firstWord);
      }
      eventually(() -> Arrays.equals(crate.registers(), before));
    }
  }

  private static void assertRefusesOtherWriters(String config, long holder) throws Exception {
    try (Mbfb second = start("run", "--config", config);
        Mbfb reg = start("reg", "--config", config, "adc", "IIR_GAIN", "3")) {
      for (Mbfb refused : new Mbfb[] {second, reg}) {
        assertThat(refused.awaitExit()).isOne();
        assertThat(refused.output())
            .contains("in use by process " + holder, "--force")
            .hasLineCount(1);
      }
    }
    try (Mbfb read = start("reg", "--config", config, "adc", "FIR_GAIN");
        Mbfb forced = start("reg", "--config", config, "--force", "adc", "IIR_GAIN", "3")) {
      assertThat(read.awaitSuccess()).isEqualToIgnoringNewLines("12");
      forced.awaitSuccess();
    }
  }
}
