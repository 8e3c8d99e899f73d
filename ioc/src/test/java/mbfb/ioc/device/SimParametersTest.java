package mbfb.ioc.device;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import mbfb.db.value.Value;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.Test;

/** The simulator's commands, as an operator uses them. */
class SimParametersTest {
  @Test
  void anOperatorLoadsThePresetDumpsTheBeamAndRefills() throws Exception {
    SimCrate sim = new SimCrate(Map.of(SimSetting.SPEED, 0.0));
    try (InProcessIoc ioc = InProcessIoc.start(new CrateDevices(sim))) {
      put(ioc, "SIM:PRESET:REALISTIC", 1);
      assertThat(ioc.read("SIM:FS").value().toString()).isEqualTo("2500");
      put(ioc, "SIM:AMPLITUDE", 10);
      put(ioc, "SIM:STEP", 6000);
      assertThat(sim.amplitude()).isLessThan(0.5);
      assertThat(ioc.read("SIM:BEAM_LOST").value().toString()).isEqualTo("0");

      put(ioc, "SIM:DUMP", 1);
      assertThat(ioc.read("SIM:BEAM_LOST").value().toString()).isEqualTo("1");
      put(ioc, "SIM:REFILL", 1);
      assertThat(ioc.read("SIM:BEAM_LOST").value().toString()).isEqualTo("0");
    }
  }

  private static void put(InProcessIoc ioc, String name, int value) throws Exception {
    assertThat(ioc.put(name, Value.of(value)).get(60, SECONDS)).as(name).isTrue();
  }
}
