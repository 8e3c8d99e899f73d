package mbfb.driver.bus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The part of the contract that needs a native side to watch and to break. */
abstract class StandInContract extends BusContract {
  StandIn standIn;

  void attach(String name) throws Exception {
    standIn = StandIn.compile(name);
    standIn.controls().attach(file.toString(), BASE);
  }

  @AfterEach
  void keptTheBridgesRules() {
    if (standIn != null) {
      assertThat(standIn.controls().violation()).isEmpty();
    }
  }

  @Test
  void everyWriteOfAPulseArrivesAfterWarmUp() throws Exception {
    int pulses = 30_000;
    for (int i = 0; i < pulses; i++) {
      bus.write(BASE + 0x130, 1);
      bus.write(BASE + 0x130, 0);
    }
    assertThat(standIn.get("words_written")).isEqualTo(2L * pulses);
  }

  @Test
  void namesTheAddressOfABusErrorAndCarriesOn() throws Exception {
    int[] words = fillCrate();
    standIn.set("bus_error_from", BASE + 0x1008);

    assertThatThrownBy(() -> bus.read(BASE + 0x2000)).hasMessage("bus error reading 0xA8002000");
    assertThatThrownBy(() -> bus.write(BASE + 0x2000, 1))
        .hasMessage("bus error writing 0xA8002000");
    assertThatThrownBy(() -> bus.read(BASE, new int[5000], 0, 5000))
        .hasMessage("bus error reading 0xA8001008");
    assertThatThrownBy(() -> bus.write(BASE, words, 0, 5000))
        .hasMessage("bus error writing 0xA8001008");

    standIn.set("bus_error_from", 0);
    assertThat(bus.read(BASE + 0x2000)).isEqualTo(words[0x800]);
  }
}
