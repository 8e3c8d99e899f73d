package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.time.Duration;
import mbfb.ioc.server.Beacons;
import mbfb.ioc.server.InterfaceWatch;
import mbfb.ioc.server.SearchSockets;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.Sockets;
import mbfb.ioc.server.WireArrays;

/**
 * Serves a database over pvAccess, from {@link #start} until it is closed. Its own threads do the
 * work, and any thread may call its methods.
 */
public final class PvaServer implements AutoCloseable {
  private static final int EARLY_BEACONS = 10;
  private static final Duration EARLY_GAP = Duration.ofSeconds(15);
  private static final Duration LATER_GAP = Duration.ofMinutes(3);

  private final Sockets sockets = new Sockets("pva");
  private final ServerState state;
  private final PvaSettings settings;
  private final InterfaceWatch watch;
  private int tcpPort;

  private PvaServer(ServerState state, PvaSettings settings) {
    this.state = state;
    this.settings = settings;
    this.watch = new InterfaceWatch("pvAccess", settings.interfaces());
  }

  /**
   * Defines the groups, opens the sockets and starts the beacons. A group with a mistake is logged
   * and left out.
   *
   * @param arrays shared with the IOC's other servers; the caller clears it when all have stopped
   * @param version what {@code pvxlist -i} shows
   * @throws IOException if an address cannot be bound; the message names it
   */
  public static PvaServer start(
      ServedDatabase served, PvaSettings settings, WireArrays arrays, String version)
      throws IOException {
    PvaServer server =
        new PvaServer(new ServerState(served, arrays, settings.timeout(), version), settings);
    try {
      server.listen();
      return server;
    } catch (IOException e) {
      server.close();
      throw e;
    }
  }

  /** The port for circuits. It is the one in the settings, unless another server has that. */
  public int tcpPort() {
    return tcpPort;
  }

  public int groupCount() {
    return state.groups().size();
  }

  private void listen() throws IOException {
    tcpPort =
        sockets.listen(
            settings.interfaces(), settings.tcpPort(), port -> Circuit.acceptor(state, port));
    state.served().clients().describeAs("pvAccess on TCP port " + tcpPort);
    SearchResponder responder = new SearchResponder(state, tcpPort, settings);
    SearchSockets searches =
        new SearchSockets(sockets, settings.interfaces(), 1, responder::handler);
    responder.shareUnicasts(searches);
    Beacons beacons =
        new Beacons(
            sockets.timer(),
            this::writeBeacon,
            sent -> sent < EARLY_BEACONS ? EARLY_GAP : LATER_GAP);
    watch.start(
        working -> {
          searches.follow(working);
          responder.follow(working);
          beacons.announce(
              searches.beaconRoutes(
                  working,
                  settings.automaticBeacons(),
                  settings.searchPort(),
                  settings.extraBeaconDestinations()));
        });
  }

  private void writeBeacon(ByteBuf out, int counter) {
    int payload = Header.begin(out, Command.BEACON);
    state.writeGuid(out);
    // The flags and the count of changes stay 0, because the channels never change.
    Search.writeServer(out.writeByte(0).writeByte(counter).writeShort(0), tcpPort);
    out.writeByte(Output.NULL);
    Header.end(out, payload);
  }

  /** Closes all circuits, so their clients see a disconnection. */
  @Override
  public void close() {
    watch.close();
    sockets.close();
  }
}
