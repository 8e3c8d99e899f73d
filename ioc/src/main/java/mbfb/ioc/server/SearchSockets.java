package mbfb.ioc.server;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.socket.DatagramChannel;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import mbfb.ioc.network.HostAddress;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * A server's UDP sockets, which receive searches and send beacons. Each of its addresses has one
 * socket for as long as the server runs, and everything is sent from those. The sockets that
 * receive broadcasts and multicasts come and go with their interfaces. Call its methods from one
 * thread at a time. All the sockets close with the {@link Sockets} that opened them.
 */
public final class SearchSockets {
  private static final Logger LOG = LogManager.getLogger(SearchSockets.class);

  /** Makes the handler of one UDP socket that receives searches. */
  public interface Handlers {
    /** {@code replyFrom} is the socket to answer from, or null for the one that received. */
    ChannelHandler create(@Nullable Channel replyFrom);
  }

  /** A destination of beacons, and the socket that sends to it. */
  public record Route(Channel socket, InetSocketAddress destination) {}

  /** A broadcast address or multicast group, as it is heard on one interface. */
  private record SharedAddress(InetSocketAddress address, int deviceIndex, Channel replyFrom) {}

  private final Sockets sockets;
  private final Interfaces interfaces;
  private final Handlers handlers;
  private final Map<InetSocketAddress, DatagramChannel> direct = new LinkedHashMap<>();
  private final Map<InetAddress, Channel> senders = new LinkedHashMap<>();
  private final Map<SharedAddress, Channel> shared = new HashMap<>();

  /**
   * Opens a socket on each of the server's addresses.
   *
   * @param multicastTtl the time to live of the multicasts that are sent
   */
  public SearchSockets(Sockets sockets, Interfaces interfaces, int multicastTtl, Handlers handlers)
      throws IOException {
    this.sockets = sockets;
    this.interfaces = interfaces;
    this.handlers = handlers;
    for (InetSocketAddress own : interfaces.addresses()) {
      DatagramChannel socket = sockets.receive(own, handlers.create(null));
      sockets.allowBeacons(socket, multicastTtl);
      direct.put(own, socket);
      senders.putIfAbsent(own.getAddress(), socket);
    }
  }

  /** Listens for broadcasts and multicasts on just the interfaces that work. It logs failures. */
  void follow(List<HostAddress> working) {
    Set<SharedAddress> wanted = sharedAddresses(working);
    for (SharedAddress heard : List.copyOf(shared.keySet())) {
      if (!wanted.contains(heard)) {
        shared.remove(heard).close().awaitUninterruptibly();
      }
    }
    for (SharedAddress heard : wanted) {
      try {
        if (!shared.containsKey(heard)) {
          shared.put(heard, open(heard));
        }
      } catch (IOException e) {
        LOG.warn("Some searches will be missed: {}", e.getMessage());
      }
    }
  }

  /** Opens a socket that receives from a multicast group, and sends to it, on loopback alone. */
  public Channel joinOnLoopback(InetSocketAddress group, ChannelHandler handler)
      throws IOException {
    NetworkInterface loopback = NetworkInterface.getByInetAddress(NetUtil.LOCALHOST4);
    if (loopback == null) {
      throw new IOException("there is no loopback interface");
    }
    DatagramChannel socket = open(group, loopback, handler);
    socket.config().setNetworkInterface(loopback);
    return socket;
  }

  /** The socket that serves one of the host's addresses, or null. Any thread may call this. */
  public @Nullable Channel socketAt(InetAddress address) {
    for (Map.Entry<InetAddress, Channel> sender : senders.entrySet()) {
      if (sender.getKey().isAnyLocalAddress() || sender.getKey().equals(address)) {
        return sender.getValue();
      }
    }
    return null;
  }

  private Set<SharedAddress> sharedAddresses(List<HostAddress> working) {
    Set<SharedAddress> sharedAddresses = new HashSet<>();
    direct.forEach(
        (own, socket) -> {
          for (HostAddress host : working) {
            if (!Interfaces.includes(own.getAddress(), host)) {
              continue;
            }
            // A socket that is bound to one address receives no broadcasts.
            if (host.broadcast() != null && !own.getAddress().isAnyLocalAddress()) {
              InetSocketAddress broadcast = new InetSocketAddress(host.broadcast(), own.getPort());
              sharedAddresses.add(new SharedAddress(broadcast, host.index(), socket));
            }
            for (InetSocketAddress group : interfaces.multicastGroups()) {
              sharedAddresses.add(new SharedAddress(group, host.index(), socket));
            }
          }
        });
    return sharedAddresses;
  }

  private Channel open(SharedAddress heard) throws IOException {
    InetSocketAddress address = heard.address();
    NetworkInterface device = NetworkInterface.getByIndex(heard.deviceIndex());
    if (device == null) {
      throw new IOException("the interface for " + address.getHostString() + " has gone");
    }
    return open(address, device, handlers.create(heard.replyFrom()));
  }

  private DatagramChannel open(
      InetSocketAddress address, NetworkInterface device, ChannelHandler handler)
      throws IOException {
    DatagramChannel socket = sockets.receive(address, handler);
    if (address.getAddress().isMulticastAddress()
        && !socket.joinGroup(address, device).awaitUninterruptibly().isSuccess()) {
      socket.close().awaitUninterruptibly();
      throw new IOException("cannot join " + address.getHostString() + " on " + device.getName());
    }
    return socket;
  }

  /**
   * Returns where beacons go while these addresses work. Each leaves from the server's address on
   * the network that it goes to, because a receiver's reverse-path filter drops any other.
   */
  List<Route> beaconRoutes(List<HostAddress> working, BeaconDestinations destinations) {
    Set<Route> routes = new LinkedHashSet<>();
    if (destinations.automatic()) {
      senders.forEach(
          (own, socket) -> {
            for (InetAddress destination : neighbours(own, working)) {
              routes.add(
                  new Route(socket, new InetSocketAddress(destination, destinations.port())));
            }
          });
    }
    for (InetSocketAddress destination : destinations.listed()) {
      routes.add(new Route(socketTowards(destination, working), destination));
    }
    return List.copyOf(routes);
  }

  private static List<InetAddress> neighbours(InetAddress own, List<HostAddress> working) {
    if (own.isLoopbackAddress()) {
      return List.of(own);
    }
    return working.stream()
        .filter(host -> Interfaces.includes(own, host))
        .flatMap(host -> Optional.ofNullable(host.broadcast()).stream())
        .toList();
  }

  /**
   * Prefers the socket on the interface that leads to the destination, and then any that is not on
   * loopback.
   */
  private Channel socketTowards(InetSocketAddress destination, List<HostAddress> working) {
    int device = senders.size() == 1 ? -1 : deviceTowards(destination, working);
    List<HostAddress> onDevice = working.stream().filter(host -> host.index() == device).toList();
    Comparator<InetAddress> preference =
        Comparator.comparing(
                (InetAddress own) ->
                    onDevice.stream().noneMatch(at -> Interfaces.includes(own, at)))
            .thenComparing(InetAddress::isLoopbackAddress);
    return senders.entrySet().stream()
        .min(Map.Entry.comparingByKey(preference))
        .orElseThrow()
        .getValue();
  }

  /** Asks the kernel's routing table, and sends nothing. Returns -1 if there is no route. */
  private static int deviceTowards(InetSocketAddress destination, List<HostAddress> working) {
    try (DatagramSocket probe = new DatagramSocket()) {
      probe.connect(destination);
      return working.stream()
          .filter(host -> host.address().equals(probe.getLocalAddress()))
          .mapToInt(HostAddress::index)
          .findFirst()
          .orElse(-1);
    } catch (SocketException unreachable) {
      return -1;
    }
  }
}
