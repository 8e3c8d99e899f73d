package mbfb.ioc.device;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import mbfb.db.core.Channel;
import mbfb.db.value.Value;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** PM:INPUT, through which an outside PV triggers a post-mortem. */
class OutsideTriggerTest {
  @Test
  void aTriggerThatBouncesTakesOnePostMortem(@TempDir Path folder) throws Exception {
    SimCrate sim = new SimCrate();
    sim.startFeedback();
    sim.settings().set(SimSetting.SPEED, 0);
    sim.settings().set(SimSetting.CYCLE_TIME, 8);
    CrateDevices devices = new CrateDevices(sim.commissionedSetup());
    devices.savePostMortemsIn(folder);
    try (InProcessIoc ioc = InProcessIoc.start(devices)) {
      put(ioc, "ADC:LAST_ADDR", 11_999);
      put(ioc, "DAC:LAST_ADDR", 11_999);
      put(ioc, "PM:LIMIT", 0);
      put(ioc, "PM:ON_HEALTH", 0);
      put(ioc, "PM:ON_FAULT", 0);
      put(ioc, "PM:ARM", 1);
      Channel input = ioc.database().open("PM:INPUT.A");
      ioc.database()
          .atomically(
              () -> {
                input.put(Value.of(1));
                input.put(Value.of(0));
                input.put(Value.of(1));
              });

      // This put waits until the record has done all that it was asked before.
      put(ioc, "PM:OUTSIDE", 0);
      assertThat(ioc.read("PM:COUNT").value().toLong()).isOne();
    }
  }

  private static void put(InProcessIoc ioc, String name, long value) throws Exception {
    assertThat(ioc.put(name, Value.of(value)).get(2, TimeUnit.MINUTES)).as(name).isTrue();
  }
}
