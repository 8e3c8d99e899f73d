package mbfb.ioc.server;

import io.netty.channel.ChannelHandler;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import mbfb.ioc.network.HostAddress;

/**
 * The life cycle of a server that clients find by searching: Channel Access or pvAccess. It serves
 * from {@link #started} until it is closed. Its own threads do the work, and any thread may call
 * its public methods.
 */
public abstract class NetworkServer implements AutoCloseable {
  protected final Sockets sockets;
  private final Interfaces interfaces;
  private final InterfaceWatch watch;
  private int tcpPort;

  /** {@code protocol} names the server in the log, and {@code threadName} names its threads. */
  protected NetworkServer(String protocol, String threadName, Interfaces interfaces) {
    this.interfaces = interfaces;
    sockets = new Sockets(threadName);
    watch = new InterfaceWatch(protocol, interfaces);
  }

  /** Has a new server {@link #listen}, and closes it if that fails. */
  protected static <S extends NetworkServer> S started(S server) throws IOException {
    try {
      server.listen();
      return server;
    } catch (IOException e) {
      server.close();
      throw e;
    }
  }

  /** Opens the sockets, by calling {@link #acceptCircuits} and then {@link #announce}. */
  protected abstract void listen() throws IOException;

  /** {@code handler} makes the handler of each connection, and is given the {@link #tcpPort}. */
  protected final void acceptCircuits(int preferredPort, IntFunction<ChannelHandler> handler)
      throws IOException {
    tcpPort = sockets.listen(interfaces, preferredPort, handler);
  }

  /**
   * Starts the beacons, and keeps them and the searches on the interfaces that work.
   *
   * @param follower is also given the host's working addresses, now and whenever they change
   */
  protected final void announce(
      SearchSockets searches,
      Beacons beacons,
      BeaconDestinations destinations,
      Consumer<List<HostAddress>> follower)
      throws IOException {
    watch.start(
        working -> {
          searches.follow(working);
          follower.accept(working);
          beacons.announce(searches.beaconRoutes(working, destinations));
        });
  }

  /**
   * The port for circuits. It is the preferred one, unless another server on this host has that.
   */
  public final int tcpPort() {
    return tcpPort;
  }

  /** Closes all circuits, so their clients see a disconnection. */
  @Override
  public void close() {
    watch.close();
    sockets.close();
  }
}
