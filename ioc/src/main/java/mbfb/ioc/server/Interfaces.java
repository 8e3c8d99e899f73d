package mbfb.ioc.server;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * The IPv4 interfaces on which a server listens.
 *
 * @param addresses at least one local address, each with its search port. 0.0.0.0 stands alone, and
 *     means all interfaces.
 * @param multicastGroups the groups in which searches are received as well
 */
public record Interfaces(
    List<InetSocketAddress> addresses, List<InetSocketAddress> multicastGroups) {
  /**
   * Reads a variable such as {@code EPICS_CAS_INTF_ADDR_LIST}.
   *
   * @param loopbackByDefault whether to listen on this host alone, and not on all interfaces, if
   *     the variable lists none
   * @throws IOException if the value is bad; the message names the variable
   */
  public static Interfaces parse(
      Environment environment, String variable, int defaultPort, boolean loopbackByDefault)
      throws IOException {
    Map<Boolean, List<InetSocketAddress>> byMulticast =
        environment.addresses(variable, defaultPort).stream()
            .collect(Collectors.partitioningBy(entry -> entry.getAddress().isMulticastAddress()));
    List<InetSocketAddress> addresses = byMulticast.getOrDefault(false, List.of());
    if (addresses.size() > 1
        && addresses.stream().anyMatch(entry -> entry.getAddress().isAnyLocalAddress())) {
      throw environment.bad(variable, "mixes 0.0.0.0 with other interfaces");
    }
    if (addresses.isEmpty()) {
      byte[] address = loopbackByDefault ? new byte[] {127, 0, 0, 1} : new byte[4];
      addresses = List.of(new InetSocketAddress(InetAddress.getByAddress(address), defaultPort));
    }
    return new Interfaces(addresses, byMulticast.getOrDefault(true, List.of()));
  }

  /** The broadcast addresses of the interface with this address, or of all for 0.0.0.0. */
  public static List<InetAddress> broadcastAddresses(InetAddress own) throws SocketException {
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
