package mbfb.ioc.client;

import com.cosylab.epics.caj.CAJChannel;
import com.cosylab.epics.caj.CAJContext;
import com.cosylab.epics.caj.impl.ResponseRequest;
import gov.aps.jca.CAException;
import gov.aps.jca.Channel;
import gov.aps.jca.event.ConnectionListener;
import gov.aps.jca.event.ContextExceptionEvent;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import mbfb.db.value.Elements;
import mbfb.ioc.network.Environment;

/**
 * A JCA context that follows the {@code EPICS_CA_*} variables as a C client does, searches on the
 * networks that are up at the time, and lets each channel choose its server.
 */
final class CajContext extends CAJContext {
  static final short MINOR_VERSION = 13;

  /**
   * The longest pause between searches. A client hears beacons only if a repeater runs, so it must
   * not back off for minutes.
   */
  private static final double MAX_SEARCH_SECONDS = 5;

  /** A channel's connection listener, which is also told what JCA would keep to itself. */
  interface ChannelListener extends ConnectionListener {
    /** Called for each answer to the channel's searches. Returns whether it may connect there. */
    boolean answered(InetSocketAddress server);

    /** Called when the server has sent an error in place of a subscription's event. */
    default void refused(String reason) {}
  }

  private final SearchDestinations destinations;
  private final JcaWarnings warnings;

  private CajContext(Environment environment, SearchScope scope, ClientLog log) throws IOException {
    serverPort = environment.port("EPICS_CA_SERVER_PORT", 5064);
    repeaterPort = environment.port("EPICS_CA_REPEATER_PORT", 5065);
    nameServersList = environment.text("EPICS_CA_NAME_SERVERS");
    maxSearchInterval =
        (float) environment.positive("EPICS_CA_MAX_SEARCH_PERIOD", MAX_SEARCH_SECONDS);
    maxArrayBytes = Elements.MAX_BYTES;
    // JCA's own list is replaced before the first search. These values keep it from complaining.
    addressList = "";
    autoAddressList = true;
    destinations = new SearchDestinations(scope, serverPort, log);
    warnings = new JcaWarnings(log);
  }

  /** Starts a context, which the caller must dispose of. */
  static CajContext start(Environment environment, SearchScope scope, ClientLog log)
      throws IOException {
    System.setProperty("jca.use_env", "true");
    // Without this, JCA starts a repeater as a second Java process, which outlives this one.
    System.setProperty("CA_DISABLE_REPEATER", "true");
    int multicastTtl = environment.timeToLive("EPICS_CA_MCAST_TTL");
    CajContext context = new CajContext(environment, scope, log);
    try {
      context.setDoNotShareChannels(true);
      context.initialize();
      context
          .broadcastTransport
          .getChannel()
          .setOption(StandardSocketOptions.IP_MULTICAST_TTL, multicastTtl);
      context.destinations.follow(context::searchAt);
      return context;
    } catch (CAException | IOException | IllegalArgumentException e) {
      context.dispose();
      throw new IOException("cannot start Channel Access: " + e.getMessage(), e);
    }
  }

  /** JCA would name its logger after this class, where {@link JcaWarnings} does not hear it. */
  @Override
  protected void initializeLogger() {
    logger = JcaWarnings.JCA_LOG;
  }

  private void searchAt(List<InetSocketAddress> addresses) {
    broadcastTransport.setBroadcastAddresses(addresses.toArray(InetSocketAddress[]::new));
    // The channels that are still missing are searched for at once.
    beaconAnomalyNotify();
  }

  /** Whether searches go to just one port of this host, so that only one server can answer. */
  boolean reachesOneServer() {
    InetSocketAddress[] addresses = broadcastTransport.getBroadcastAddresses();
    return nameServersList.isEmpty()
        && addresses.length == 1
        && addresses[0].getAddress().isLoopbackAddress();
  }

  /** Connects a channel to a server that is known to have it, without waiting for a search. */
  void connect(Channel channel, InetSocketAddress server) {
    searchResponse(((CAJChannel) channel).getChannelID(), 0, (short) 0, 0, MINOR_VERSION, server);
  }

  /**
   * Makes the context pass responses to a request again, after the request has cancelled itself.
   */
  @SuppressWarnings("SynchronizeOnNonFinalField") // It is the lock that JCA itself uses.
  void reinstate(ResponseRequest request) {
    synchronized (pendingResponseRequests) {
      pendingResponseRequests.put(request.getIOID(), request);
    }
  }

  @Override
  public void searchResponse(
      int cid, int sid, short type, int count, short minorVersion, InetSocketAddress server) {
    CAJChannel channel = getChannel(cid);
    if (channel != null && listenerOf(channel).filter(own -> own.answered(server)).isPresent()) {
      super.searchResponse(cid, sid, type, count, minorVersion, server);
    }
  }

  @Override
  public void notifyException(ContextExceptionEvent event) {
    if (event.getChannel() != null) {
      listenerOf(event.getChannel()).ifPresent(own -> own.refused(event.getMessage()));
    }
  }

  private static Optional<ChannelListener> listenerOf(Channel channel) {
    return Arrays.stream(channel.getConnectionListeners())
        .map(ChannelListener.class::cast)
        .findFirst();
  }

  @Override
  public synchronized void destroy() throws CAException {
    destinations.close();
    try {
      super.destroy();
    } finally {
      warnings.close();
    }
  }
}
