package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import mbfb.driver.Board;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Registers;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.crate.CrateSetup;
import mbfb.ioc.config.ConfigFile;
import mbfb.sim.MappedCrate;
import mbfb.sim.SimCrate;
import mbfb.sim.SimFirmware;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * From a configuration with only the bus, the slots and SW3 to a running feedback, with the
 * packaged commands and a crate that runs freely in another process. With {@code
 * -Dmbfb.firmwares=N} each test goes on to the tune-up and a growth rate.
 */
class CommissionIT {
  /** A stable beam. Its rate is measured after a drive, since the settings of 'sim' are fixed. */
  private static final double GROWTH = -300;

  @TempDir Path directory;

  @Test
  void throughAMappingOfMbfbSim() throws Exception {
    Map<SimSetting, Double> firmware = firmware(0);
    List<String> arguments = new ArrayList<>(List.of("sim", "--dir", directory.toString()));
    firmware.forEach((setting, value) -> arguments.add("--set=" + setting + "=" + value));
    try (Mbfb sim = start(Map.of(), arguments.toArray(String[]::new))) {
      sim.awaitOutput("mbfb run --config");
      CrateSetup truth = new SimCrate(firmware).commissionedSetup();
      configure("type = 'mmap'\ndevice = 'window'\nbase = " + truth.adc().address().base(), truth);

      List<String> before = settings(truth);
      try (Mbfb interrupted = commission(Map.of())) {
        interrupted.awaitOutput("dac.coding");
        interrupted.process().destroy();
        interrupted.awaitOutput("Nothing was written to " + out() + ": aborted");
        assertThat(interrupted.awaitExit()).isNotZero();
      }
      assertThat(settings(truth)).isEqualTo(before);
      assertThat(out()).doesNotExist();

      assertFinds(truth, Map.of());
      assertThat(settings(truth)).isEqualTo(before);
      try (Mbfb ioc = Mbfb.run("--config", out().toString());
          Mbfb second = commission(Map.of())) {
        assertThat(second.awaitExit()).isEqualTo(1);
        assertThat(second.output()).contains("stop that first").hasLineCount(1);
        assertWorks(ioc);
      }
    }
  }

  @Test
  void throughVmeUser() throws Exception {
    assertThat(through(NativeBridge.vmeUser(directory), 1)).contains("keeps block mode");
  }

  @Test
  void throughCaen() throws Exception {
    assertThat(through(NativeBridge.caen(directory), 2))
        .contains("bus.transfer = \"blt\": Confirmed");
  }

  /** Returns what the commissioning has printed. */
  private String through(NativeBridge bridge, int seed) throws Exception {
    Path window = directory.resolve("window");
    SimCrate sim = new SimCrate(firmware(seed));
    try (MappedCrate mapped = MappedCrate.start(window, sim)) {
      CrateSetup truth = sim.commissionedSetup();
      Map<String, String> variables = bridge.variables(window, truth.adc().address().base());
      configure(bridge.busKeys(), truth);
      String output = assertFinds(truth, variables);
      try (Mbfb ioc = Mbfb.run(Loopback.allocate(), variables, "--config", out().toString())) {
        assertWorks(ioc);
        assertThat(output + ioc.output()).doesNotContain("stand-in:");
      }
      assertThat(mapped.strayWrites()).isEmpty();
      return output;
    }
  }

  private static Map<SimSetting, Double> firmware(int seed) {
    Map<SimSetting, Double> settings = SimFirmware.random(seed);
    settings.putAll(Map.of(SimSetting.GROWTH, GROWTH, SimSetting.CPU_LIMIT, 70.0));
    return settings;
  }

  private void configure(String busKeys, CrateSetup truth) throws IOException {
    Files.writeString(
        directory.resolve("in.toml"),
        """
        lock_dir = '.'
        adc = { slot = 5, sw3 = %d }
        dac = { slot = 6, sw3 = %1$d }
        [bus]
        %s
        """
            .formatted(truth.adc().address().sw3(), busKeys));
  }

  private String assertFinds(CrateSetup truth, Map<String, String> variables) throws Exception {
    try (Mbfb commission = commission(variables)) {
      String output = commission.awaitSuccess();
      CrateSetup found = ConfigFile.read(out()).crate();
      assertThat(found)
          .as(output)
          .isEqualTo(new CrateSetup(found.bridge(), truth.adc(), truth.dac(), truth.firmware()));
      return output;
    }
  }

  private static void assertWorks(Mbfb ioc) throws Exception {
    try (Boards boards = new Boards(ioc)) {
      boards.put("ADC:DELAY", 400);
      run(boards, "FB");
      boards.put("ADC:RING:CAPTURE", 1);
      assertThat(
              List.of(
                  boards.get("DAC:STARTED"),
                  boards.get("DAC:DVALID"),
                  boards.get("DAC:FIFO_OVERFLOW")))
          .containsExactly(1.0, 1.0, 0.0);
      assertThat(boards.array("ADC:RING:RMS")).hasSize(480);
      assertThat(boards.severity("ADC:RING:RMS")).isZero();
      if (Integer.getInteger("mbfb.firmwares") != null) {
        assertTunesUpAndMeasures(boards);
      }
    }
  }

  private static void assertTunesUpAndMeasures(Boards boards) throws Exception {
    boards.put("ADC:DELAY", 500);
    run(boards, "TUNEUP");
    assertThat(boards.get("ADC:DELAY")).isEqualTo(400);
    boards.put("EXCITE:MODE", 137);
    boards.put("GD:DRIVE", 1);
    run(boards, "GD");
    assertThat(boards.get("GD:GROWTH")).isCloseTo(GROWTH, withinPercentage(5));
  }

  private static void run(Boards boards, String unit) throws Exception {
    boolean done = boards.tryPut(unit + ":START", 1);
    assertThat(done).as("%s: %s", unit, boards.text(unit + ":MESSAGE")).isTrue();
  }

  /** Returns both boards' settings, and which of them run. */
  private List<String> settings(CrateSetup truth) throws Exception {
    List<String> settings = new ArrayList<>();
    try (VmeBus bus = ConfigFile.read(directory.resolve("in.toml")).crate().openBus()) {
      for (BoardType type : BoardType.values()) {
        Registers registers = Board.of(type, bus, truth.board(type).address()).readAll();
        settings.add(registers.describeState() + registers.values(Field.settingsOf(type)));
      }
    }
    return settings;
  }

  private Mbfb commission(Map<String, String> variables) throws IOException {
    return start(
        variables,
        "commission",
        "--config=" + directory.resolve("in.toml"),
        "--out=" + out(),
        "--kicker-off",
        "--scan");
  }

  private static Mbfb start(Map<String, String> variables, String... arguments) throws IOException {
    return Mbfb.start(Loopback.allocate(), variables, arguments);
  }

  private Path out() {
    return directory.resolve("out.toml");
  }
}
