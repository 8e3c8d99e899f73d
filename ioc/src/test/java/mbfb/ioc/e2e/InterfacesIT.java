package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import mbfb.ioc.e2e.TestNetwork.Cable;
import mbfb.ioc.e2e.TestNetwork.Host;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Searches, beacons and links on networks that come and go. */
class InterfacesIT {
  private static final String GROUP = "239.1.2.3";
  private static final String SEARCH_CLASSES =
      "(io.netty.buffer|io.netty.channel.socket|mbfb.db|mbfb.ioc.server.ca.(Search|Header)).*";

  @TempDir Path folder;

  @Test
  void iocsThatStartBeforeTheirNetworksServeOnceThoseAreUp() throws Exception {
    Python.requirePyepics();
    try (TestNetwork network = TestNetwork.create()) {
      Host console = network.addHost();
      console.connect("controls", "192.0.2.9/24");
      console.connect("office", "198.51.100.9/24");
      Program beacons = console.python(Map.of(), "-m", "datagrams", "beacons", GROUP);
      beacons.awaitOutput("listening");

      // One IOC has no variables. The other lists an address that has no carrier, and one that
      // does not exist yet.
      Host plainHost = network.addHost();
      Cable plainCable = plainHost.addInterface("controls");
      plainCable.assign("192.0.2.2/24");
      Program plain =
          run(plainHost, Map.of(), "record(ao, far) { field(VAL, 3) field(PINI, YES) }");
      Host listedHost = network.addHost();
      Cable controls = listedHost.addInterface("controls");
      controls.assign("192.0.2.1/24");
      Cable office = listedHost.addInterface("office");
      Program listed =
          run(
              listedHost,
              Map.of(
                  "EPICS_CAS_INTF_ADDR_LIST", "192.0.2.1 198.51.100.1:6064 " + GROUP,
                  "EPICS_CAS_BEACON_ADDR_LIST", "192.0.2.9 198.51.100.9 " + GROUP,
                  "EPICS_CA_MCAST_TTL", "3"),
              "record(calc, near) { field(INPA, \"far CP\") field(CALC, \"A+1\") }");
      plain.awaitOutput("Channel Access is waiting for a network");
      listed.awaitOutput("Serving ");
      assertThat(listed.output())
          .contains("is waiting for 192.0.2.1", "is waiting for 198.51.100.1")
          .contains("EPICS_CAS_INTF_ADDR_LIST gives a port");

      listed.awaitOutput("Cannot send beacons to 198.51.100.9:5065");

      plainCable.plug();
      controls.plug();
      office.assign("198.51.100.1/24");
      office.plug();

      listed.awaitOutput("Channel Access now serves on eth0 (192.0.2.1)");
      listed.awaitOutput("Channel Access now serves on eth1 (198.51.100.1)");
      beacons.awaitOutput("192.0.2.2 > 192.0.2.255 ttl 64");
      for (String subnet : new String[] {"192.0.2.", "198.51.100."}) {
        beacons.awaitOutput(subnet + "1 > " + subnet + "255 ttl 64");
        beacons.awaitOutput(subnet + "1 > " + subnet + "9 ttl 64");
        assertThat(search(console, "near", subnet + "255:5064")).isEqualTo(subnet + "1");
      }
      beacons.awaitOutput("192.0.2.1 > " + GROUP + " ttl 3");
      assertThat(beacons.output()).doesNotContain("192.0.2.1 > 198.51.100.255");
      assertThat(search(console, "near", "198.51.100.1:6064")).isEqualTo("198.51.100.1");
      console.ip("route add " + GROUP + " dev eth1");
      assertThat(search(console, "near", GROUP + ":5064")).isEqualTo("198.51.100.1");

      listed.awaitOutput("Beacons are sent to 198.51.100.9:5065 again");
      listed.awaitOutput("Links now search at ");
      String linked = "import epics\nwhile epics.caget('near') != 4: pass";
      console.python(Map.of(), "-c", linked).awaitSuccess();

      controls.unplug();
      listed.awaitOutput("Channel Access has lost eth0 (192.0.2.1)");
      controls.plug();
      assertThat(search(console, "near", "192.0.2.255:5064")).isEqualTo("192.0.2.1");
      assertThat(listed.output() + plain.output()).doesNotContain("ERROR", "Exception");
    }
  }

  /**
   * libca scales its search timers by how long an answer took, so a first answer that waits for
   * classes to load makes every later reconnection slow.
   */
  @Test
  void theFirstSearchIsAnsweredWithoutLoadingClassesAndMissingBeaconsAreLogged() throws Exception {
    Path log = folder.resolve("classes.log");
    try (TestNetwork network = TestNetwork.create()) {
      Host host = network.addHost();
      String options = "-XX:TieredStopAtLevel=1 -Xlog:class+load:file=" + log + ":none";
      Map<String, String> variables =
          Map.of("MBFB_JAVA_OPTS", options, "EPICS_CAS_AUTO_BEACON_ADDR_LIST", "NO");
      Program ioc = run(host, variables, "record(ao, a) {}");
      ioc.awaitOutput("Serving ");
      int loaded = Files.readAllLines(log).size();

      assertThat(search(host, "a", "127.0.0.1:5064")).isEqualTo("127.0.0.1");

      assertThat(loaded).isPositive();
      assertThat(Files.readAllLines(log).stream().skip(loaded))
          .noneMatch(line -> line.matches(SEARCH_CLASSES));

      assertThat(ioc.output()).contains("No beacons are sent");
      host.addInterface("controls").plug();
      host.ip("address add 192.0.2.1/24 dev eth0");
      ioc.awaitOutput("eth0 (192.0.2.1) has no broadcast address");
    }
  }

  private Program run(Host host, Map<String, String> variables, String records) throws IOException {
    Path file = Files.writeString(Files.createTempFile(folder, "", ".db"), records);
    return host.mbfb(variables, "run", "--no-shell", "--db", file.toString());
  }

  private static String search(Host from, String name, String target) throws Exception {
    return from.python(Map.of(), "-m", "datagrams", "search", name, target).awaitSuccess().strip();
  }
}
