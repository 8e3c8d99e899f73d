package mbfb.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.util.Map;
import java.util.stream.IntStream;
import mbfb.driver.bus.VmeBus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The presets under the boards' real kicks. {@code -Dmbfb.machines=100} tries more seeds. */
class SimMachineTest {
  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("mbfb.machines", 5)).map(n -> n + 5);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void theFittedFeedbackHoldsASeededMachineUnderASeededFirmware(int seed) throws IOException {
    Map<SimSetting, Double> settings = SimMachine.realistic(seed);
    settings.putAll(SimFirmware.random(seed));
    SimCrate crate = new SimCrate(settings);
    assertThat(crate.openLoopGrowth()).isCloseTo(settings.get(SimSetting.GROWTH), within(1.0));
    crate.startFittedFeedback();
    crate.step(5000);
    crate.setAmplitude(5);
    crate.step(12_000);
    assertThat(crate.isBeamLost()).isFalse();
    // The feedback answers the quadrupole line too, which can keep half a count in the mode.
    assertThat(crate.amplitude()).isLessThan(1);
  }

  /** A stable machine is given 800/s. The filter's delay makes the true rate somewhat higher. */
  @ParameterizedTest
  @CsvSource({"2000, 900, 400", "12000, -900, 5000"})
  void theFittedFilterHasTheRightPhaseAndGain(double fs, double volts, double delay)
      throws IOException {
    SimCrate crate =
        new SimCrate(
            Map.of(
                SimSetting.FS, fs,
                SimSetting.KICKER, volts,
                SimSetting.DELAY, delay,
                SimSetting.GROWTH, 0.0));
    crate.startFittedFeedback();
    crate.step(3000);
    crate.setAmplitude(15);
    crate.step(600);
    double before = crate.amplitude();
    crate.step(1041);
    assertThat(Math.log(before / crate.amplitude()) / 1e-3).isBetween(800.0, 980.0);
  }

  @Test
  void thePresetHoldsItsBeamUntilTheLoopOpensAndThePlainOneUndoesIt() throws IOException {
    SimCrate crate = new SimCrate();
    VmeBus bus = crate.setup().openBus();
    crate.startFeedback();
    crate.step(100);
    crate.load(SimMachine.realistic());
    crate.step(10_000);
    assertThat(crate.amplitude()).isLessThan(0.2);
    assertThat(bus.read(Bench.ADC + 0x1E0)).as("the selected bunch").isEqualTo(435);
    assertThat(bus.read(Bench.ADC + 0x1C0) - bus.read(Bench.ADC + 0x1D0)).isEqualTo(2);

    bus.write(Bench.DAC + Bench.CONTROL, 0x31);
    crate.setAmplitude(20);
    crate.step(10_000);
    assertThat(crate.isBeamLost()).isTrue();

    crate.load(SimMachine.plain());
    assertThat(crate.isBeamLost()).isFalse();
    for (SimSetting setting : SimSetting.values()) {
      assertThat(crate.settings().get(setting)).as(setting.name()).isEqualTo(setting.initial());
    }
  }

  @Test
  void aDumpComesAtItsTurnOfTheRecording() throws IOException {
    SimCrate crate = new SimCrate(Map.of(SimSetting.NOISE, 0.0, SimSetting.OFFSET, 250.0));
    VmeBus bus = crate.setup().openBus();
    crate.startFeedback();
    crate.step(10);
    crate.dumpAfter(20);
    crate.step(30);
    assertThat(bus.read(Bench.ADC + Bench.RAM + 29 * 480)).as("clipped").isEqualTo(0x80808080);
    assertThat(bus.read(Bench.ADC + Bench.RAM + 30 * 480)).isZero();
    assertThat(crate.isBeamLost()).isTrue();
  }

  /** A lone bunch gives 100 counts. Its neighbour sees a tenth, or half at the worst phase. */
  @ParameterizedTest
  @CsvSource({"40, 128, 10", "168, 128, 50", "40, 0, 50", "168, 0, 10"})
  void theClockPhaseRegisterSetsTheSpill(int rise, int fall, int percent) throws IOException {
    SimCrate crate =
        new SimCrate(
            Map.of(
                SimSetting.FILLED, 1.0,
                SimSetting.SPILL, 10.0,
                SimSetting.NOISE, 0.0,
                SimSetting.OFFSET, 0.0));
    VmeBus bus = crate.setup().openBus();
    bus.write(Bench.ADC + 0x120, fall << 24 | rise << 16);
    crate.startFeedback();
    crate.setAmplitude(100);
    crate.step(2);
    assertThat((byte) (bus.read(Bench.ADC + Bench.RAM) >> 16)).isEqualTo((byte) percent);
  }
}
