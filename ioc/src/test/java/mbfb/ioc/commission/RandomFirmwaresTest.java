package mbfb.ioc.commission;

import static mbfb.ioc.commission.BenchCrate.finding;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mbfb.driver.crate.CrateSetup;
import mbfb.ioc.config.ConfigFile;
import mbfb.sim.SimFirmware;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Commissions seeded random firmwares. The first five show every reading between them, and {@code
 * -Dmbfb.firmwares=50} tries more.
 */
class RandomFirmwaresTest {
  @TempDir Path folder;

  static IntStream seeds() {
    return IntStream.range(
        0, Integer.getInteger("mbfb.firmwares", SimFirmware.COVERING_SEEDS.size()));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void findsTheFirmware(int seed) throws Exception {
    try (BenchCrate bench = new BenchCrate(folder, SimFirmware.random(seed))) {
      List<String> before = bench.registers();

      Report report = bench.commission(true);

      assertThat(report.openPoints()).as("%s", report.findings()).isEmpty();
      CrateSetup found = ConfigFile.read(bench.out).crate();
      CrateSetup truth = bench.sim.commissionedSetup();
      assertThat(found.firmware()).isEqualTo(truth.firmware());
      assertThat(found.adc()).isEqualTo(truth.adc());
      assertThat(found.dac()).isEqualTo(truth.dac());
      assertDiffersOnlyWith(bench, report, Point.READ_BACK, SimSetting.SIGN_EXTENDED);
      assertDiffersOnlyWith(bench, report, Point.FIFO_FLAG, SimSetting.OVERFLOW_LATCHES);
      assertDiffersOnlyWith(
          bench, report, Point.RESET_DEFAULTS, SimSetting.RESET_FILTER, SimSetting.RESET_LAST_ADDR);
      assertDiffersOnlyWith(bench, report, Point.TAP_ORDER, SimSetting.OLDEST_TAP_FIRST);
      assertDiffersOnlyWith(bench, report, Point.READ_WHILE_RECORDING, SimSetting.BUSY_RAM);
      assertThat(finding(report, Point.BUS_SPEED).evidence())
          .contains("takes 4.0 us at the median");
      assertThat(bench.registers()).isEqualTo(before);
      assertThat(bench.mapped.strayWrites()).isEmpty();
    }
  }

  private static void assertDiffersOnlyWith(
      BenchCrate bench, Report report, Point point, SimSetting... readings) {
    boolean other = Stream.of(readings).anyMatch(reading -> bench.sim.settings().get(reading) != 0);
    assertThat(finding(report, point).verdict())
        .as("%s", finding(report, point))
        .isEqualTo(other ? Finding.Verdict.DIFFERENT : Finding.Verdict.CONFIRMED);
  }
}
