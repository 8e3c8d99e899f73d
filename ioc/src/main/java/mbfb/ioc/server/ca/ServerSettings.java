package mbfb.ioc.server.ca;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import mbfb.db.value.Elements;

/**
 * Where and how the server listens.
 *
 * @param interfaces the addresses to listen on, each with its search port
 * @param multicastGroups the groups in which searches are heard as well
 * @param beaconPort where automatic beacons go
 * @param ignoredHosts whose searches get no answer
 * @param maxPayload the most bytes of a request or reply
 */
public record ServerSettings(
    List<InetSocketAddress> interfaces,
    List<InetSocketAddress> multicastGroups,
    boolean automaticBeacons,
    List<InetSocketAddress> extraBeaconDestinations,
    int beaconPort,
    Duration beaconPeriod,
    Set<InetAddress> ignoredHosts,
    int maxPayload) {

  /** The search port that clients use unless they are told otherwise. */
  public static final int DEFAULT_PORT = 5064;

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
  public static ServerSettings fromEnvironment(
      Map<String, String> variables, boolean loopbackByDefault) throws IOException {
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
    Map<Boolean, List<InetSocketAddress>> byMulticast =
        environment.addresses(INTERFACES, port).stream()
            .collect(Collectors.partitioningBy(entry -> entry.getAddress().isMulticastAddress()));
    List<InetSocketAddress> interfaces = byMulticast.getOrDefault(false, List.of());
    if (interfaces.size() > 1
        && interfaces.stream().anyMatch(entry -> entry.getAddress().isAnyLocalAddress())) {
      throw environment.bad(INTERFACES, "mixes 0.0.0.0 with other interfaces");
    }
    if (interfaces.isEmpty()) {
      interfaces =
          List.of(
              new InetSocketAddress(
                  InetAddress.getByAddress(confined ? new byte[] {127, 0, 0, 1} : new byte[4]),
                  port));
    }
    double maxPayload =
        environment.flag("EPICS_CA_AUTO_ARRAY_BYTES", true)
            ? Elements.MAX_BYTES
            : Math.max(
                SMALLEST_MAX_PAYLOAD,
                environment.positive("EPICS_CA_MAX_ARRAY_BYTES", SMALLEST_MAX_PAYLOAD));
    return new ServerSettings(
        interfaces,
        byMulticast.getOrDefault(true, List.of()),
        confined || environment.flag("EPICS_CAS_AUTO_BEACON_ADDR_LIST", true),
        confined ? List.of() : environment.addresses(BEACON_DESTINATIONS, beaconPort),
        beaconPort,
        Duration.ofMillis(Math.max(1, Math.round(period * 1000))),
        environment.addresses("EPICS_CAS_IGNORE_ADDR_LIST", 0).stream()
            .map(InetSocketAddress::getAddress)
            .collect(Collectors.toUnmodifiableSet()),
        (int) Math.min(maxPayload, Elements.MAX_BYTES));
  }

  /** The automatic destinations of beacons, then those that were named. */
  List<InetSocketAddress> beaconDestinations() throws SocketException {
    Set<InetSocketAddress> destinations = new LinkedHashSet<>();
    for (InetSocketAddress own : automaticBeacons ? interfaces : List.<InetSocketAddress>of()) {
      InetAddress address = own.getAddress();
      for (InetAddress destination :
          address.isLoopbackAddress() ? List.of(address) : broadcastAddresses(address)) {
        destinations.add(new InetSocketAddress(destination, beaconPort));
      }
    }
    destinations.addAll(extraBeaconDestinations);
    return List.copyOf(destinations);
  }

  /** The broadcast address of the interface with this address, or of all for the wildcard. */
  static List<InetAddress> broadcastAddresses(InetAddress own) throws SocketException {
    List<InetAddress> broadcasts = new ArrayList<>();
    for (NetworkInterface device :
        own.isLoopbackAddress()
            ? List.<NetworkInterface>of()
            : NetworkInterface.networkInterfaces().toList()) {
      for (InterfaceAddress address :
          device.isUp() ? device.getInterfaceAddresses() : List.<InterfaceAddress>of()) {
        InetAddress broadcast = address.getBroadcast();
        if (broadcast != null
            && !broadcast.isAnyLocalAddress()
            && (own.isAnyLocalAddress() || own.equals(address.getAddress()))) {
          broadcasts.add(broadcast);
        }
      }
    }
    return broadcasts;
  }
}
