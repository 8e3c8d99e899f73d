package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.ioc.commission.BenchCrate.finding;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mbfb.driver.Field;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.CrateSetup;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.config.ConfigFile;
import mbfb.ioc.feedback.GrowDamp;
import mbfb.ioc.feedback.Loop;
import mbfb.ioc.feedback.Progress;
import mbfb.ioc.feedback.TuneUp;
import mbfb.sim.SimCrate;
import mbfb.sim.SimFirmware;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Commissions seeded random firmwares, and uses the result. The first five show every reading
 * between them. {@code -Dmbfb.firmwares=50} tries that many, and also tunes each up and measures a
 * growth rate, which takes eight times as many turns as all the rest.
 */
class RandomFirmwaresTest {
  @TempDir Path folder;

  static IntStream seeds() {
    return IntStream.range(
        0, Integer.getInteger("mbfb.firmwares", SimFirmware.COVERING_SEEDS.size()));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void findsTheFirmwareAndThenRunsTheFeedback(int seed) throws Exception {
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

      try (Crate crate = new Crate(bench.setup(bench.out))) {
        crate.open();
        crate.board(ADC).write(Field.DELAY, 500).join();
        Loop.start(crate);
        assertCapturesWithNoSeam(bench.sim, crate);
        if (Integer.getInteger("mbfb.firmwares") != null) {
          assertTunesUpAndMeasures(bench.sim, crate);
        }
      }
      assertThat(bench.mapped.strayWrites()).isEmpty();
    }
  }

  /** The test pattern repeats every 256 turns, before the IIR and after it. The buffer does not. */
  private static void assertCapturesWithNoSeam(SimCrate sim, Crate crate) throws IOException {
    sim.settings().set(SimSetting.SOURCE, 1);
    crate.board(ADC).write(Field.IIR_GAIN, crate.firmware().iirShift() - 14).join();
    sim.step(4000);
    short[] samples = crate.board(ADC).ring().capture().samples();
    sim.settings().set(SimSetting.SOURCE, 0);

    int period = 256 * 480;
    assertThat(samples).hasSize(8737 * 480);
    assertThat(IntStream.range(0, period).map(i -> samples[i]).distinct().count())
        .isGreaterThan(20);
    IntPredicate wrong =
        crate.firmware().adcRamAfterIir()
            ? i -> Math.abs(samples[i] - samples[i - period]) > 1
            : i -> (byte) (samples[i] - samples[i - 480]) != 7;
    assertThat(IntStream.range(period, samples.length).filter(wrong).findFirst()).isEmpty();
  }

  private static void assertTunesUpAndMeasures(SimCrate sim, Crate crate) throws IOException {
    AnalysisSettings band = new AnalysisSettings(SimCrate.REVOLUTION_HZ);
    Progress silent = (percent, stage) -> {};
    sim.settings().set(SimSetting.KICKER, 900);
    assertThat(TuneUp.run(crate, silent, 1500, 20, band).delay()).isEqualTo(400);

    sim.settings().set(SimSetting.GROWTH, 400);
    GrowDamp growDamp = new GrowDamp(4000, 250_000, 3500, 10, null, band);
    assertThat(growDamp.run(crate, silent).measured().open().rate())
        .isCloseTo(400, withinPercentage(5));
  }

  private static void assertDiffersOnlyWith(
      BenchCrate bench, Report report, Point point, SimSetting... readings) {
    boolean other = Stream.of(readings).anyMatch(reading -> bench.sim.settings().get(reading) != 0);
    assertThat(finding(report, point).verdict())
        .as("%s", finding(report, point))
        .isEqualTo(other ? Finding.Verdict.DIFFERENT : Finding.Verdict.CONFIRMED);
  }
}
