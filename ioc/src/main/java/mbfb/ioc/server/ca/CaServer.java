package mbfb.ioc.server.ca;

import io.netty.channel.Channel;
import java.io.IOException;
import mbfb.ioc.server.InterfaceWatch;
import mbfb.ioc.server.Interfaces;
import mbfb.ioc.server.SearchSockets;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.Sockets;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Serves a database over Channel Access, from {@link #start} until it is closed. Its own threads do
 * the work, and any thread may call its methods.
 */
public final class CaServer implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(CaServer.class);

  private final Sockets sockets = new Sockets("ca");
  private final ServerState state;
  private final ServerSettings settings;
  private final InterfaceWatch watch;
  private int tcpPort;

  private CaServer(ServedDatabase served, ServerSettings settings) {
    this.state = new ServerState(served, settings.maxPayload());
    this.settings = settings;
    this.watch = new InterfaceWatch("Channel Access", settings.interfaces());
  }

  /**
   * Opens the sockets and starts the beacons.
   *
   * @throws IOException if an address cannot be bound; the message names it
   */
  public static CaServer start(ServedDatabase served, ServerSettings settings) throws IOException {
    CaServer server = new CaServer(served, settings);
    try {
      server.listen();
      return server;
    } catch (IOException e) {
      server.close();
      throw e;
    }
  }

  /** The port for circuits. It is the search port, unless another server on this host has that. */
  public int tcpPort() {
    return tcpPort;
  }

  private void listen() throws IOException {
    Interfaces interfaces = settings.interfaces();
    tcpPort =
        sockets.listen(
            interfaces,
            interfaces.addresses().get(0).getPort(),
            port -> Circuit.acceptor(state, port));
    state
        .served()
        .clients()
        .describeAs("Channel Access 4." + Command.MINOR_VERSION + " on TCP port " + tcpPort);
    SearchResponder.warmUp(sockets, state.served());
    SearchSockets searches =
        new SearchSockets(sockets, interfaces, settings.multicastTtl(), this::responder);
    Beacons beacons = new Beacons(sockets.timer(), tcpPort, settings.beaconPeriod());
    watch.start(
        working -> {
          searches.follow(working);
          beacons.announce(
              searches.beaconRoutes(
                  working,
                  settings.automaticBeacons(),
                  settings.beaconPort(),
                  settings.extraBeaconDestinations()));
        });
    if (!settings.automaticBeacons()
        && settings.extraBeaconDestinations().isEmpty()
        && !interfaces.isLoopbackOnly()) {
      LOG.warn(
          "No beacons are sent, so clients will be slow to notice a restart. EPICS_CAS_AUTO_BEACON_ADDR_LIST is not YES, and EPICS_CAS_BEACON_ADDR_LIST is empty.");
    }
  }

  private SearchResponder responder(@Nullable Channel replyFrom) {
    return new SearchResponder(state.served(), tcpPort, settings.ignoredHosts(), replyFrom);
  }

  /** Closes all circuits, so their clients see a disconnection. */
  @Override
  public void close() {
    watch.close();
    sockets.close();
    state.arrays().clear();
  }
}
