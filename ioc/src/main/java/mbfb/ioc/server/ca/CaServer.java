package mbfb.ioc.server.ca;

import static java.util.Objects.requireNonNull;

import io.netty.channel.Channel;
import io.netty.channel.socket.DatagramChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.util.ArrayList;
import java.util.List;
import mbfb.db.Database;
import mbfb.db.core.Client;
import mbfb.ioc.putlog.PutLog;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/** Serves a database over Channel Access, from {@link #start} until it is closed. */
public final class CaServer implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(CaServer.class);

  private final Sockets sockets = new Sockets();
  private final ServerState state;
  private final ServerSettings settings;
  private int tcpPort;

  private CaServer(Database database, PutLog putLog, ServerSettings settings) {
    this.state = new ServerState(database, putLog, settings.maxPayload());
    this.settings = settings;
  }

  /**
   * Opens the sockets and starts the beacons.
   *
   * @throws IOException if an address cannot be bound; the message names it
   */
  public static CaServer start(Database database, PutLog putLog, ServerSettings settings)
      throws IOException {
    CaServer server = new CaServer(database, putLog, settings);
    try {
      server.listenForCircuits();
      server.listenForSearches();
      return server;
    } catch (IOException e) {
      server.close();
      throw e;
    }
  }

  /**
   * Loads what {@link #start} needs most time for. It opens nothing, and any thread may call it.
   */
  public static void preload() {
    Sockets.preload();
  }

  /** The port for circuits: the search port, unless another server of this host has that. */
  public int tcpPort() {
    return tcpPort;
  }

  /** A connected client, with the number of its channels. */
  public record Connection(Client client, int channels) {}

  public List<Connection> connections() {
    return state.sessions().stream().map(Session::summary).toList();
  }

  public int channelCount() {
    return state.channels().used();
  }

  public int subscriptionCount() {
    return state.subscriptions().used();
  }

  private void listenForCircuits() throws IOException {
    int preferred = settings.interfaces().get(0).getPort();
    try {
      listenOnAllInterfaces(preferred);
    } catch (IOException taken) {
      listenOnAllInterfaces(0);
      LOG.warn(
          "TCP port {} is taken, so circuits use {}. A search that is not broadcast may reach only one of the servers on this host.",
          preferred,
          tcpPort);
    }
  }

  private void listenOnAllInterfaces(int port) throws IOException {
    List<Channel> opened = new ArrayList<>();
    tcpPort = port;
    try {
      for (InetAddress address :
          settings.interfaces().stream().map(InetSocketAddress::getAddress).distinct().toList()) {
        Channel listener =
            sockets.listen(
                new InetSocketAddress(address, tcpPort), local -> Circuit.acceptor(state, local));
        opened.add(listener);
        tcpPort = ((InetSocketAddress) listener.localAddress()).getPort();
      }
    } catch (IOException e) {
      opened.forEach(listener -> listener.close().awaitUninterruptibly());
      throw e;
    }
  }

  private void listenForSearches() throws IOException {
    Channel beaconSocket = null;
    for (InetSocketAddress own : settings.interfaces()) {
      DatagramChannel socket = sockets.receive(own, responder(null));
      InetAddress address = own.getAddress();
      if (beaconSocket == null || !address.isLoopbackAddress()) {
        beaconSocket = socket;
      }
      // A socket that is bound to one address hears neither broadcasts nor groups.
      if (!address.isAnyLocalAddress()) {
        for (InetAddress broadcast : ServerSettings.broadcastAddresses(address)) {
          sockets.receive(new InetSocketAddress(broadcast, own.getPort()), responder(socket));
        }
      }
      for (InetSocketAddress group : settings.multicastGroups()) {
        boolean heard = address.isAnyLocalAddress() && group.getPort() == own.getPort();
        join(heard ? socket : sockets.receive(group, responder(socket)), group, address);
      }
    }
    Beacons.start(
        requireNonNull(beaconSocket),
        settings.beaconDestinations(),
        tcpPort,
        settings.beaconPeriod());
  }

  private static void join(DatagramChannel socket, InetSocketAddress group, InetAddress own)
      throws IOException {
    boolean joined = false;
    for (NetworkInterface device : NetworkInterface.networkInterfaces().toList()) {
      if (own.isAnyLocalAddress()
          ? device.isUp() && device.supportsMulticast()
          : device.inetAddresses().anyMatch(own::equals)) {
        joined |= socket.joinGroup(group, device).awaitUninterruptibly().isSuccess();
      }
    }
    if (!joined) {
      throw new IOException(
          "cannot join the multicast group "
              + group.getHostString()
              + " on "
              + own.getHostAddress());
    }
  }

  private SearchResponder responder(@Nullable Channel replyFrom) {
    return new SearchResponder(state.database(), tcpPort, settings.ignoredHosts(), replyFrom);
  }

  /** Closes all circuits; their clients see a disconnection. */
  @Override
  public void close() {
    sockets.close();
    state.arrays().clear();
  }
}
