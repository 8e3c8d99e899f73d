package mbfb.ioc.server.ca;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import mbfb.db.value.Elements;
import mbfb.ioc.network.Environment;
import mbfb.ioc.server.BeaconDestinations;
import mbfb.ioc.server.Interfaces;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * Where and how the Channel Access server listens.
 *
 * @param interfaces where to listen
 * @param multicastTtl the time to live of beacons that go to a multicast group
 * @param ignoredHosts the hosts whose searches get no answer
 * @param maxPayload the largest request or reply, in bytes
 */
public record CaSettings(
    Interfaces interfaces,
    BeaconDestinations beacons,
    Duration beaconPeriod,
    int multicastTtl,
    Set<InetAddress> ignoredHosts,
    int maxPayload) {

  /** The search port that clients use unless they are told otherwise. */
  public static final int DEFAULT_PORT = 5064;

  private static final Logger LOG = LogManager.getLogger(CaSettings.class);
  private static final int DEFAULT_BEACON_PORT = 5065;
  private static final int SMALLEST_MAX_PAYLOAD = 16_384;
  private static final String INTERFACES = "EPICS_CAS_INTF_ADDR_LIST";
  private static final String BEACON_DESTINATIONS = "EPICS_CAS_BEACON_ADDR_LIST";

  /**
   * Reads the {@code EPICS_CAS_*} variables and their {@code EPICS_CA_*} fall-backs.
   *
   * @param loopbackByDefault whether to stay on this host, beacons included, unless the variables
   *     name interfaces
   * @throws IOException if a value is bad; the message names the variable
   */
  public static CaSettings fromEnvironment(Map<String, String> variables, boolean loopbackByDefault)
      throws IOException {
    Environment environment = new Environment(variables);
    int port =
        environment.port(
            environment.either("EPICS_CAS_SERVER_PORT", "EPICS_CA_SERVER_PORT"), DEFAULT_PORT);
    int beaconPort =
        environment.port(
            environment.either("EPICS_CAS_BEACON_PORT", "EPICS_CA_REPEATER_PORT"),
            DEFAULT_BEACON_PORT);
    double period =
        environment.positive(
            environment.either("EPICS_CAS_BEACON_PERIOD", "EPICS_CA_BEACON_PERIOD"), 15);
    boolean confined = loopbackByDefault && !environment.has(INTERFACES);
    Interfaces listed = Interfaces.parse(environment, INTERFACES, port, confined);
    Interfaces interfaces = listed.alsoOnPort(port);
    if (!interfaces.equals(listed)) {
      LOG.warn(
          "{} gives a port, which a C IOC would ignore. mbfb answers searches there and on port {}. Use EPICS_CAS_SERVER_PORT to move the server.",
          INTERFACES,
          port);
    }
    double maxPayload =
        environment.flag("EPICS_CA_AUTO_ARRAY_BYTES", true)
            ? Elements.MAX_BYTES
            : Math.max(
                SMALLEST_MAX_PAYLOAD,
                environment.positive("EPICS_CA_MAX_ARRAY_BYTES", SMALLEST_MAX_PAYLOAD));
    return new CaSettings(
        interfaces,
        new BeaconDestinations(
            confined || environment.flag("EPICS_CAS_AUTO_BEACON_ADDR_LIST", true),
            beaconPort,
            confined ? List.of() : environment.addresses(BEACON_DESTINATIONS, beaconPort)),
        Duration.ofMillis(Math.max(1, Math.round(period * 1000))),
        environment.timeToLive("EPICS_CA_MCAST_TTL"),
        environment.addresses("EPICS_CAS_IGNORE_ADDR_LIST", 0).stream()
            .map(InetSocketAddress::getAddress)
            .collect(Collectors.toUnmodifiableSet()),
        (int) Math.min(maxPayload, Elements.MAX_BYTES));
  }
}
