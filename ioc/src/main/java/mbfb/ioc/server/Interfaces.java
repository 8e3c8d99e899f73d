package mbfb.ioc.server;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mbfb.ioc.network.Environment;
import mbfb.ioc.network.HostAddress;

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

  /** Returns these interfaces and groups, each listening on {@code port} as well as on its own. */
  public Interfaces alsoOnPort(int port) {
    return new Interfaces(alsoOnPort(addresses, port), alsoOnPort(multicastGroups, port));
  }

  /** Returns these interfaces and groups, all listening on {@code port} alone. */
  public Interfaces onPort(int port) {
    return new Interfaces(onPort(addresses, port), onPort(multicastGroups, port));
  }

  private static List<InetSocketAddress> onPort(List<InetSocketAddress> entries, int port) {
    return entries.stream()
        .map(entry -> new InetSocketAddress(entry.getAddress(), port))
        .distinct()
        .toList();
  }

  private static List<InetSocketAddress> alsoOnPort(List<InetSocketAddress> entries, int port) {
    return entries.stream()
        .flatMap(entry -> Stream.of(entry, new InetSocketAddress(entry.getAddress(), port)))
        .distinct()
        .toList();
  }

  /** Returns the addresses without their ports and without repeats. */
  public List<InetAddress> hosts() {
    return addresses.stream().map(InetSocketAddress::getAddress).distinct().toList();
  }

  /** Whether only this host can reach the server. */
  public boolean isLoopbackOnly() {
    return addresses.stream().allMatch(own -> own.getAddress().isLoopbackAddress());
  }

  /** Whether the server listens on this address of the host. */
  boolean includes(HostAddress host) {
    return addresses.stream().anyMatch(own -> includes(own.getAddress(), host));
  }

  /** Whether a socket that is bound to {@code own} is on that address of the host. */
  static boolean includes(InetAddress own, HostAddress host) {
    return own.isAnyLocalAddress()
        || own.equals(host.address())
        || (own.isLoopbackAddress() && host.isLoopback());
  }
}
