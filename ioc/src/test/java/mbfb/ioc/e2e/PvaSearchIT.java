package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** pvAccess's searches and beacons, on a network that reaches nothing else. */
class PvaSearchIT {
  /** A unicast search must find all of a host's servers, which it once did not in pvxs. */
  @Test
  void twoServersShareAPortAndBothAnswerEveryKindOfSearch(@TempDir Path folder) throws Exception {
    try (TestNetwork network = TestNetwork.create()) {
      TestNetwork.Host servers = network.addHost();
      TestNetwork.Host console = network.addHost();
      TestNetwork.Cable unused = servers.connect("lan", "192.0.2.20/24");
      unused = console.connect("lan", "192.0.2.30/24");
      Program beacons = console.python(Map.of(), "-m", "pva_search", "beacon");
      beacons.awaitOutput("listening");

      // The first listens on all interfaces, and the second where its Channel Access does.
      start(servers, folder, "first", Map.of());
      assertThat(beacons.awaitSuccess()).contains("beacon 192.0.2.20:5075");
      start(
          servers,
          folder,
          "second",
          Map.of("EPICS_CAS_INTF_ADDR_LIST", "192.0.2.20", "EPICS_PVAS_SERVER_PORT", "5085"));

      for (String destination : List.of("192.0.2.20", "192.0.2.255")) {
        assertThat(
                console
                    .python(Map.of(), "-m", "pva_search", destination, "first", "second")
                    .awaitSuccess())
            .isEqualTo("first 192.0.2.20:5075\nsecond 192.0.2.20:5085\n");
      }
      assertThat(servers.python(Map.of(), "-m", "pva_search", "127.0.0.1", "first").awaitSuccess())
          .isEqualTo("first 127.0.0.1:5075\n");
    }
  }

  private static void start(
      TestNetwork.Host host, Path folder, String record, Map<String, String> variables)
      throws IOException {
    Path file = Files.writeString(folder.resolve(record + ".db"), "record(ao, " + record + ") {}");
    host.mbfb(variables, "run", "--pva", "--db", file.toString()).awaitOutput("Serving pvAccess");
  }
}
