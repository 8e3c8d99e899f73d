package mbfb.sim;

import static mbfb.sim.Bench.ADC;
import static mbfb.sim.Bench.CONTROL;
import static mbfb.sim.Bench.DAC;
import static mbfb.sim.Bench.RAM;
import static mbfb.sim.Bench.STATUS;
import static mbfb.sim.Bench.STOP;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The readings of the manual behind a file. The free-running crates are paused, and a step by the
 * test must take in every write before it.
 */
@EnabledOnOs(value = OS.LINUX, disabledReason = "the mmap back end needs Linux")
class MappedReadingsTest {
  private static final int PATTERN = 0x00010203;
  private static final Window SLOTS_AT_SW3_2 = new Window(0x0A00_0000, 0x0E00_0000);

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void aBusyRamShowsItsContentOnlyWhenFrozen(int reading) throws IOException {
    SimCrate crate = paused(Map.of(SimSetting.BUSY_RAM, (double) reading));
    crate.startFeedback();
    try (MappedCrate mapped = MappedCrate.start(folder.resolve("window"), crate);
        VmeBus bus = mapped.setup().openBus()) {
      crate.step(10);
      assertThat(bus.read(ADC + RAM)).isNotEqualTo(PATTERN).isNotZero();
      assertThat(bus.read(ADC + RAM) == -1).isEqualTo(reading == 1);
      int moving = bus.read(ADC + STOP);
      bus.write(ADC + CONTROL, 0x11);
      crate.step(1);
      assertThat(bus.read(ADC + RAM)).isEqualTo(PATTERN);
      assertThat(bus.read(ADC + STOP)).as("the last move").isEqualTo(moving + 1);

      // The DAC records what the host has given the ADC to play.
      bus.write(ADC + RAM + 11 * 480, 0x11223344);
      bus.write(ADC + CONTROL, 0x21);
      crate.step(2);
      assertThat(bus.read(ADC + RAM + 11 * 480)).isNotEqualTo(0x11223344);
      bus.write(DAC + CONTROL, 0x11);
      crate.step(1);
      assertThat(bus.read(DAC + RAM + 11 * 480)).isEqualTo(0x11223344);
    }
  }

  @Test
  void theStatusFollowsAWriteBeforeTheNextTurn() throws IOException {
    SimCrate crate = paused(Map.of(SimSetting.RECORD_STARVES, 1.0));
    crate.startFeedback();
    try (MappedCrate mapped = MappedCrate.start(folder.resolve("window"), crate);
        VmeBus bus = mapped.setup().openBus()) {
      bus.write(DAC + CONTROL, 0x31);
      crate.step(1);
      assertThat(bus.read(DAC + STATUS) >> 27).isEqualTo(1);
    }
  }

  @Test
  void theFileShowsTheUnusedSpaceAndKeepsStrayWritesUntilTheNextSimulator() throws IOException {
    int[] identities = {-1, 0, 0x0ADC0100};
    for (int unused = 0; unused < 3; unused++) {
      SimCrate crate =
          paused(
              Map.of(
                  SimSetting.SW3,
                  2.0,
                  SimSetting.RAM_BLOCK,
                  5.0 + unused,
                  SimSetting.UNUSED_SPACE,
                  (double) unused));
      crate.startFeedback();
      try (MappedCrate mapped = MappedCrate.start(folder.resolve("window"), crate);
          VmeBus bus = mapped.mapping().open(SLOTS_AT_SW3_2)) {
        crate.step(3);
        assertThat(bus.read(0x0B40_0000 + 0x40_0000L * unused)).isEqualTo(PATTERN);
        assertThat(bus.read(0x0A80_0020)).isEqualTo(identities[unused]);
        bus.write(0x0C12_3450, 6);
        assertThat(mapped.strayWrites()).containsExactly(new StrayWrite(0x0C12_3450, 6));
      }
    }
    assertThatThrownBy(() -> MappedCrate.start(folder.resolve("window"), new SimCrate()))
        .hasMessageContaining("was made for another SW3");
  }

  @Test
  void inLockStepEachAccessActsAtOnceAndTakesItsTime() throws IOException {
    SimCrate crate = paused(Map.of(SimSetting.BUSY_RAM, 1.0));
    crate.startFeedback();
    try (MappedCrate mapped = MappedCrate.lockStep(folder.resolve("window"), crate);
        VmeBus bus = mapped.setup().openBus()) {
      assertThat(bus.read(ADC + RAM)).isEqualTo(-1);
      bus.write(ADC + CONTROL, 0x11);
      assertThat(bus.read(ADC + RAM)).isEqualTo(PATTERN);
      bus.write(ADC + CONTROL, 1 << 31);
      assertThat(bus.read(ADC + CONTROL)).isEqualTo(1 << 12);
      bus.write(ADC + 0x1000, -1);
      assertThat(mapped.strayWrites()).containsExactly(new StrayWrite(ADC + 0x1000, -1));
      assertThat(bus.nanoTime()).isEqualTo(6000);
      assertThat(crate.turns()).isEqualTo(6);
    }
  }

  private static SimCrate paused(Map<SimSetting, Double> readings) throws IOException {
    Map<SimSetting, Double> settings = new EnumMap<>(readings);
    settings.putAll(Map.of(SimSetting.SPEED, 0.0, SimSetting.SOURCE, 1.0));
    return new SimCrate(settings);
  }
}
