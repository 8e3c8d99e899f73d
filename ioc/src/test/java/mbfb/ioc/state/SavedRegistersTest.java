package mbfb.ioc.state;

import static mbfb.driver.BoardType.ADC;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Map;
import mbfb.driver.Field;
import mbfb.driver.crate.Crate;
import mbfb.sim.SimCrate;
import org.junit.jupiter.api.Test;

class SavedRegistersTest {
  @Test
  void aRunningFilterOfZerosIsSavedOnlyIfAnOperatorWroteIt() throws IOException {
    SimCrate sim = new SimCrate();
    sim.startFeedback();
    try (Crate crate = new Crate(sim.setup())) {
      crate.open();
      crate.board(ADC).writeTaps(new int[16]).join();

      // An IOC starts with the saved filter, and with no journal to say that the board is muted.
      Field tap = Field.TAPS.get(3);
      SavedRegisters saved = new SavedRegisters(ADC, Map.of(tap, 1234));
      crate.board(ADC).addObserver(saved);
      saved.follow(crate.board(ADC).status());
      assertThat(saved.values()).containsEntry(tap, 1234);

      crate.board(ADC).writeTaps(new int[16]).join();
      saved.follow(crate.board(ADC).status());
      assertThat(saved.values()).containsEntry(tap, 0);
    }
  }
}
