package mbfb.ioc.e2e;

import static mbfb.ioc.e2e.Boards.eventually;
import static mbfb.ioc.e2e.PlainCrate.ADC;
import static mbfb.ioc.e2e.PlainCrate.DAC;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** From a put through the packaged IOC and jnr-ffi to the driver's C stand-in for each bridge. */
class BridgesIT {
  @TempDir Path directory;

  @Test
  void vmeUser() throws Exception {
    assertReachesTheNativeSide(NativeBridge.vmeUser(directory));
  }

  @Test
  void caen() throws Exception {
    assertReachesTheNativeSide(NativeBridge.caen(directory));
  }

  private void assertReachesTheNativeSide(NativeBridge bridge) throws Exception {
    PlainCrate crate = PlainCrate.withBoards(directory);
    Map<String, String> variables = bridge.variables(crate.file(), 0x0280_0000);
    try (Mbfb ioc =
            Mbfb.run(
                Loopback.allocate(), variables, "--config", crate.configure(bridge.busKeys()));
        Boards boards = new Boards(ioc)) {
      boards.put("ADC:PHASE_RISE", 0xA5);
      assertThat(crate.words().getInt(ADC + 0x120)).isEqualTo(0x00A50000);

      double[] image = new Random(6).ints(400 * 480, -128, 128).asDoubleStream().toArray();
      boards.put("DAC:RING:LOAD", image);
      assertThat((double) crate.words().get(DAC + 0x400000 + 150_001)).isEqualTo(image[150_001]);
      boards.put("DAC:RING:CAPTURE", 1);
      assertThat(boards.array("DAC:RING:DATA")).isEqualTo(image);

      crate.words().putInt(ADC, 0);
      eventually(() -> boards.get("ADC:CLOCK_LOCK") == 0);
      assertThat(ioc.output()).doesNotContain("stand-in:");
    }
  }
}
