package mbfb.ioc.server.pva;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import mbfb.ioc.network.Environment;
import mbfb.ioc.server.BeaconDestinations;
import mbfb.ioc.server.Interfaces;

/**
 * Where and how the pvAccess server listens.
 *
 * @param interfaces where to listen, each with the search port
 * @param tcpPort the port for circuits, or 0 for any
 * @param searchPort the UDP port of searches and beacons
 * @param ignored the clients whose searches get no answer; a port of 0 stands for all
 * @param timeout how long a circuit may be silent
 */
public record PvaSettings(
    Interfaces interfaces,
    int tcpPort,
    int searchPort,
    BeaconDestinations beacons,
    List<InetSocketAddress> ignored,
    Duration timeout) {
  private static final int DEFAULT_SEARCH_PORT = 5076;
  private static final int DEFAULT_TCP_PORT = 5075;
  private static final double LONGEST_TIMEOUT_SECONDS = 1e6;
  private static final String INTERFACES = "EPICS_PVAS_INTF_ADDR_LIST";

  /**
   * Reads the {@code EPICS_PVAS_*} variables and their {@code EPICS_PVA_*} fall-backs.
   *
   * @param channelAccess where to listen unless the variables name interfaces
   * @throws IOException if a value is bad; the message names the variable
   */
  public static PvaSettings fromEnvironment(Map<String, String> variables, Interfaces channelAccess)
      throws IOException {
    Environment environment = new Environment(variables);
    int tcpPort =
        environment.anyPort(
            environment.either("EPICS_PVAS_SERVER_PORT", "EPICS_PVA_SERVER_PORT"),
            DEFAULT_TCP_PORT);
    String searchVariable =
        environment.either("EPICS_PVAS_BROADCAST_PORT", "EPICS_PVA_BROADCAST_PORT");
    int searchPort = environment.anyPort(searchVariable, DEFAULT_SEARCH_PORT);
    if (searchPort == 0) {
      throw environment.bad(searchVariable, "is not a port that clients can search");
    }
    Interfaces listed = new Interfaces(channelAccess.addresses(), List.of());
    if (environment.has(INTERFACES)) {
      listed = Interfaces.parse(environment, INTERFACES, tcpPort, false);
      tcpPort = listed.addresses().get(0).getPort();
    }
    Interfaces interfaces = listed.onPort(searchPort);
    // A server that only this host can reach has nothing to announce to the clients' networks.
    boolean confined = interfaces.isLoopbackOnly();
    List<InetSocketAddress> destinations =
        environment
            .addresses(
                environment.either("EPICS_PVAS_BEACON_ADDR_LIST", "EPICS_PVA_ADDR_LIST"),
                searchPort)
            .stream()
            .filter(destination -> !confined || destination.getAddress().isLoopbackAddress())
            .toList();
    boolean automatic =
        environment.flag(
            environment.either("EPICS_PVAS_AUTO_BEACON_ADDR_LIST", "EPICS_PVA_AUTO_ADDR_LIST"),
            true);
    double seconds =
        Math.min(environment.positive("EPICS_PVA_CONN_TMO", 30), LONGEST_TIMEOUT_SECONDS);
    return new PvaSettings(
        interfaces,
        tcpPort,
        searchPort,
        new BeaconDestinations(automatic, searchPort, destinations),
        environment.addresses("EPICS_PVAS_IGNORE_ADDR_LIST", 0),
        Duration.ofMillis(Math.round(Math.max(2, seconds * 4 / 3) * 1000)));
  }

  boolean ignores(InetSocketAddress client) {
    return ignored.contains(client)
        || ignored.contains(new InetSocketAddress(client.getAddress(), 0));
  }
}
