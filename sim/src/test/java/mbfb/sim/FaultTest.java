package mbfb.sim;

import static mbfb.driver.BoardType.ADC;
import static mbfb.sim.LiveCrate.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.bus.BusException;
import mbfb.driver.crate.Crate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How the driver rides out each fault of the simulator. */
class FaultTest {
  private LiveCrate live;

  @BeforeEach
  void start() throws IOException {
    live = new LiveCrate();
  }

  @AfterEach
  void stop() {
    live.close();
  }

  @ParameterizedTest
  @CsvSource({
    "BUS_ERROR,bus error,false",
    "ALL_ONES,all ones,false",
    "WRONG_IDENTITY,swapped slots,false",
    "PULLED,bus error,true",
    "POWER_OFF,all ones,true"
  })
  void aLostBoardGetsNoWriteAndComesBackByItself(BoardFault fault, String reason, boolean fresh) {
    live.sim.setFault(ADC, fault, true);
    eventually().until(() -> !live.adc.status().isOnline());
    assertThat(live.adc.status().error()).contains(reason);
    assertThatThrownBy(live.adc.write(Field.FIR_GAIN, 9)::join).hasMessageContaining(reason);
    assertThatThrownBy(live.adc.ring()::capture).hasMessageContaining(reason);
    assertThat(live.writes).isEmpty();
    live.dac.write(Field.COMMUTE, 1).join();

    live.sim.setFault(ADC, fault, false);
    eventually().until(() -> live.adc.status().isOnline());
    assertThat(live.adc.status().error()).isEmpty();
    assertThat(live.adc.status().registers().isFreshFromReset()).isEqualTo(fresh);
    assertThat(live.writes).containsExactly("3000010=11");
  }

  @Test
  void requestsThatFailedWhileACallHungNeverHappenLater() {
    live.tap = (writing, address, words) -> live.sim.setFault(BusFault.HANG, true);
    List<CompletableFuture<?>> puts =
        List.of(live.adc.write(Field.FIR_GAIN, 27), live.dac.write(Field.COMMUTE, 2));
    puts.forEach(put -> assertThatThrownBy(put::join).hasMessageContaining("hangs"));
    assertThat(live.adc.status().isOnline() || live.dac.status().isOnline()).isFalse();
    assertThat(live.adc.write(Field.FIR_GAIN, 26)).isCompletedExceptionally();

    live.tap = (writing, address, words) -> {};
    live.sim.setFault(BusFault.HANG, false);
    eventually().until(() -> live.adc.status().isOnline() && live.dac.status().isOnline());
    assertThat(live.writes).isEmpty();
  }

  @Test
  void anEmptyCrateOpensAndItsBoardsArePickedUp() throws Exception {
    SimCrate sim = new SimCrate();
    sim.setFault(BusFault.LINK_LOST, true);
    try (Crate crate = new Crate(sim.setup())) {
      crate.open();
      assertThat(crate.board(BoardType.DAC).status().error()).startsWith("link lost");
      sim.setFault(BusFault.LINK_LOST, false);
      eventually().until(() -> crate.board(BoardType.DAC).status().isOnline());
    }
  }

  @Test
  void aPowerCycleBetweenTwoPollsIsNoticed() {
    live.sim.lock().lock();
    try {
      live.sim.setFault(ADC, BoardFault.POWER_OFF, true);
      live.sim.setFault(ADC, BoardFault.POWER_OFF, false);
    } finally {
      live.sim.lock().unlock();
    }
    eventually().until(() -> live.adc.status().error().contains("power-cycled"));

    live.dac.reset().join();
    assertThat(live.dac.status().error()).isEmpty();
  }

  @Test
  void aTornFilterIsFlaggedUntilTheOldOneIsBack() {
    int[] old = live.adc.status().registers().taps();
    AtomicBoolean refusing = new AtomicBoolean();
    live.tap =
        (writing, address, words) -> {
          if (writing && (address == 0x0280_0280 || refusing.get())) {
            refusing.set(true);
            throw BusException.busError(true, address);
          }
        };
    assertThatThrownBy(live.adc.writeTaps(new int[16])::join)
        .hasMessageContaining("FIR half written");
    assertThat(live.adc.status().filterTorn()).isTrue();
    assertThat(live.adc.status().registers().taps()).startsWith(new int[8]).endsWith(old[15]);

    live.tap = (writing, address, words) -> {};
    eventually().until(() -> !live.adc.status().filterTorn());
    assertThat(live.adc.status().registers().taps()).isEqualTo(old);
  }

  @Test
  void anUnexpectedExceptionInThePollTakesTheBoardOfflineUntilItEnds() {
    live.tap =
        (writing, address, words) -> {
          if (address < 0x0300_0000) {
            throw new IllegalStateException("a bug");
          }
        };
    eventually().until(() -> live.adc.status().error().contains("a bug"));
    assertThat(live.adc.status().isOnline()).isFalse();
    assertThat(live.dac.status().isOnline()).isTrue();
    live.tap = (writing, address, words) -> {};
    eventually().until(() -> live.adc.status().isOnline());
  }

  @Test
  void aListenerThatThrowsKeepsNoOtherFromTheNews() {
    AtomicInteger gain = new AtomicInteger();
    live.adc.addListener(
        status -> {
          if (status.settings().get(Field.FIR_GAIN) == 9) {
            throw new IllegalStateException("a bug");
          }
        });
    live.adc.addListener(status -> gain.set(status.settings().get(Field.FIR_GAIN)));
    live.adc.write(Field.FIR_GAIN, 9).join();
    assertThat(gain).hasValue(9);
  }

  @Test
  void aRecordingBoardWithoutClockLockGivesNoCapture() {
    live.sim.setFault(ADC, BoardFault.CLOCK_LOST, true);
    assertThatThrownBy(live.adc.ring()::capture).hasMessage("no capture without clock lock");
    assertThat(live.writes).isEmpty();
  }
}
