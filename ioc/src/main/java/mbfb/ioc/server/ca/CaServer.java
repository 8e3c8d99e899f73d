package mbfb.ioc.server.ca;

import io.netty.channel.Channel;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ScheduledExecutorService;
import mbfb.ioc.server.BeaconDestinations;
import mbfb.ioc.server.Beacons;
import mbfb.ioc.server.Interfaces;
import mbfb.ioc.server.NetworkServer;
import mbfb.ioc.server.SearchSockets;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.WireArrays;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/** Serves a database over Channel Access. */
public final class CaServer extends NetworkServer {
  private static final Logger LOG = LogManager.getLogger(CaServer.class);
  private static final long FIRST_GAP_MILLIS = 20;

  private final ServerState state;
  private final CaSettings settings;

  private CaServer(ServerState state, CaSettings settings) {
    super("Channel Access", "ca", settings.interfaces());
    this.state = state;
    this.settings = settings;
  }

  /**
   * Opens the sockets and starts the beacons. Circuits use the search port if it is free.
   *
   * @throws IOException if an address cannot be bound; the message names it
   */
  public static CaServer start(ServedDatabase served, CaSettings settings, WireArrays arrays)
      throws IOException {
    return started(new CaServer(new ServerState(served, settings.maxPayload(), arrays), settings));
  }

  @Override
  protected void listen() throws IOException {
    Interfaces interfaces = settings.interfaces();
    acceptCircuits(interfaces.addresses().get(0).getPort(), port -> Circuit.acceptor(state, port));
    state
        .served()
        .clients()
        .describeAs("Channel Access 4." + Command.MINOR_VERSION + " on TCP port " + tcpPort());
    SearchResponder.warmUp(sockets, state.served());
    BeaconDestinations destinations = settings.beacons();
    announce(
        new SearchSockets(sockets, interfaces, settings.multicastTtl(), this::responder),
        beacons(sockets.timer(), tcpPort(), settings.beaconPeriod()),
        destinations,
        working -> {});
    if (!destinations.automatic()
        && destinations.listed().isEmpty()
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
    return new SearchResponder(state.served(), tcpPort(), settings.ignoredHosts(), replyFrom);
  }
}
