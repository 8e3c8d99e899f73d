package mbfb.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The crate's clock, the cost of bus accesses, and the pace. A turn lasts 960.665 ns. */
class SimulatedTimeTest {
  private static final long MILLISECOND = 1_000_000;

  private final SimCrate crate = new SimCrate();
  private final VmeBus bus;

  SimulatedTimeTest() throws IOException {
    bus = crate.setup().openBus();
  }

  @Test
  void accessesAreFreeByDefault() throws IOException {
    crate.startFeedback();
    bus.read(Bench.ADC + Bench.RAM, new int[1000], 0, 1000);
    assertThat(crate.turns()).isZero();
    assertThat(bus.nanoTime()).isZero();
  }

  @Test
  void theClockFollowsTheTurnsAtTheRfThatIsSet() throws IOException {
    crate.step(1000);
    assertThat(bus.nanoTime()).isEqualTo(960_664);
    crate.settings().set(SimSetting.RF, 480e6);
    crate.step(1000);
    assertThat(crate.setup().bridge().nanoTime()).isEqualTo(1_960_664);
  }

  @Test
  void accessesShorterThanATurnAddUp() throws IOException {
    crate.settings().set(SimSetting.CYCLE_TIME, 0.25);
    for (int i = 0; i < 500; i++) {
      bus.write(Bench.ADC + Bench.DELAY, bus.read(Bench.ADC + Bench.DELAY));
    }
    assertThat(bus.nanoTime()).isEqualTo(250_000);
    assertThat(crate.turns()).isEqualTo(260);
  }

  @Test
  void theBoardsRecordWhileABlockIsTransferred() throws IOException {
    crate.startFeedback();
    crate.settings().set(SimSetting.CYCLE_TIME, 200);
    crate.settings().set(SimSetting.BLOCK_RATE, 30);
    // After the first word, 30,000 bytes take 1 ms.
    bus.read(Bench.ADC + Bench.RAM, new int[7501], 0, 7501);
    assertThat(bus.nanoTime()).isBetween(1_199_999L, 1_200_000L);
    // At 1.4 ms the ADC is in its 1,457th turn, and a turn has 120 words.
    assertThat(bus.read(Bench.ADC + Bench.STOP) / 120).isEqualTo(1456);
  }

  @Test
  void aFailedAccessTakesItsTimeToo() throws IOException {
    crate.settings().set(SimSetting.CYCLE_TIME, 200);
    crate.setFault(BusFault.LINK_LOST, true);
    assertThatThrownBy(() -> bus.read(Bench.ADC)).isInstanceOf(BusException.class);
    assertThat(bus.nanoTime()).isEqualTo(200_000);
  }

  @Test
  void aMappedCrateRefusesABusCost(@TempDir Path folder) {
    assertThatThrownBy(
            () ->
                MappedCrate.start(
                    folder.resolve("window"), new SimCrate(Map.of(SimSetting.CYCLE_TIME, 1.0))))
        .hasMessageContaining("CYCLE_TIME works only with 'run --sim'");
  }

  @Test
  void turnsThatAccessesTookCountTowardsThePace() {
    Pace pace = new Pace(0, 0);
    assertThat(pace.turnsDue(100_000, 10 * MILLISECOND, 300)).isEqualTo(700);
    assertThat(pace.turnsDue(100_000, 20 * MILLISECOND, 5000)).isZero();
    assertThat(pace.turnsDue(100_000, 50 * MILLISECOND, 5000)).isZero();
    assertThat(pace.turnsDue(100_000, 51 * MILLISECOND, 5000)).isEqualTo(100);
  }

  @Test
  void thePaceForgetsALongLeadALongBacklogAndAPause() {
    Pace pace = new Pace(0, 0);
    assertThat(pace.turnsDue(1000, 0, 1_000_000)).isZero();
    assertThat(pace.turnsDue(1000, 1010 * MILLISECOND, 1_000_000)).isEqualTo(10);
    assertThat(pace.turnsDue(1000, 9000 * MILLISECOND, 1_000_000)).isEqualTo(21);
    assertThat(pace.turnsDue(0, 9500 * MILLISECOND, 2_000_000)).isZero();
    assertThat(pace.turnsDue(1000, 9505 * MILLISECOND, 2_000_000)).isEqualTo(5);
  }
}
