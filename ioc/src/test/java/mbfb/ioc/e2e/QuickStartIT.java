package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import mbfb.ioc.e2e.TestNetwork.Host;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The README's first commands, on a network that also has a real IOC with the same names. */
class QuickStartIT {
  private static final String GAIN = "MBFB:ADC:FIR_GAIN";
  private static final String WARNING = "THIS SIMULATOR IS VISIBLE TO THE NETWORK";

  @Test
  void theRealIocIsNeverWrittenByMistake(@TempDir Path folder) throws Exception {
    Python.requirePyepics();
    try (TestNetwork network = TestNetwork.create()) {
      Host crate = network.addHost();
      crate.connect("controls", "192.0.2.1/24");
      Host desk = network.addHost();
      desk.connect("controls", "192.0.2.2/24");
      Path records =
          Files.writeString(
              folder.resolve("real.db"),
              "record(longout, "
                  + GAIN
                  + ") { field(VAL, 99) } record(ao, other) { field(VAL, 7) }");
      Program real = crate.mbfb(Map.of(), "run", "--db", records.toString());
      Program simulator = desk.mbfb(Map.of(), "run", "--sim");
      real.awaitOutput("Serving ");
      simulator.awaitOutput("Web console");
      assertThat(simulator.output()).contains("The crate is simulated").doesNotContain(WARNING);
      assertThat(real.output()).doesNotContain("simulated");

      assertThat(desk.mbfb(Map.of(), "put", "-t", GAIN, "6").awaitSuccess()).isEqualTo("6\n");
      assertThat(desk.mbfb(Map.of(), "get", "-t", GAIN, "other").awaitSuccess())
          .isEqualTo("6\n7\n");

      simulator.kill();
      simulator = desk.mbfb(Map.of("EPICS_CAS_INTF_ADDR_LIST", "0.0.0.0"), "run", "--sim");
      simulator.awaitOutput(WARNING);
      simulator.awaitOutput("Web console");
      Program put = desk.mbfb(Map.of(), "put", GAIN, "5");
      assertThat(put.awaitExit()).isEqualTo(1);
      // The simulator also answers on loopback, but is listed only once.
      assertThat(put.output())
          .contains(GAIN + " has more than one server", "192.0.2.1:5064", "192.0.2.2:5064")
          .doesNotContain("127.0.0.1");

      Map<String, String> realOnly =
          Map.of("EPICS_CA_AUTO_ADDR_LIST", "NO", "EPICS_CA_ADDR_LIST", "192.0.2.1");
      desk.python(
              realOnly, "-c", "import epics; assert epics.caget('" + GAIN + "', timeout=120) == 99")
          .awaitSuccess();
    }
  }
}
