package mbfb.ioc.server.ca;

import io.netty.channel.Channel;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ScheduledExecutorService;
import mbfb.ioc.server.Beacons;
import mbfb.ioc.server.InterfaceWatch;
import mbfb.ioc.server.Interfaces;
import mbfb.ioc.server.SearchSockets;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.Sockets;
import mbfb.ioc.server.WireArrays;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Serves a database over Channel Access, from {@link #start} until it is closed. Its own threads do
 * the work, and any thread may call its methods.
 */
public final class CaServer implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(CaServer.class);
  private static final long FIRST_GAP_MILLIS = 20;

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

  /** The arrays that are being sent, which the IOC's other servers may share. */
  public WireArrays arrays() {
    return state.arrays();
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
    Beacons beacons = beacons(sockets.timer(), tcpPort, settings.beaconPeriod());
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

  /**
   * The gap between beacons starts short and doubles up to the period, which then stays steady, or
   * clients would take it for a restart.
   */
  static Beacons beacons(ScheduledExecutorService thread, int tcpPort, Duration period) {
    return new Beacons(
        thread,
        (out, counter) ->
            Header.write(out, Command.BEACON, 0, Command.MINOR_VERSION, tcpPort, counter, 0),
        earlier ->
            Duration.ofMillis(
                Math.min(period.toMillis(), FIRST_GAP_MILLIS << Math.min(earlier, 32))));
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
