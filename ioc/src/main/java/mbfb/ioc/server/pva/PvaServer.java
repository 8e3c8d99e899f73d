package mbfb.ioc.server.pva;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import mbfb.ioc.server.Beacons;
import mbfb.ioc.server.NetworkServer;
import mbfb.ioc.server.SearchSockets;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.WireArrays;

/** Serves a database over pvAccess. */
public final class PvaServer extends NetworkServer {
  private static final int EARLY_BEACONS = 10;
  private static final Duration EARLY_GAP = Duration.ofSeconds(15);
  private static final Duration LATER_GAP = Duration.ofMinutes(3);

  private final ServerState state;
  private final PvaSettings settings;

  private PvaServer(ServerState state, PvaSettings settings) {
    super("pvAccess", "pva", settings.interfaces());
    this.state = state;
    this.settings = settings;
  }

  /**
   * Defines the groups, opens the sockets and starts the beacons. A group with a mistake is logged
   * and left out.
   *
   * @param version what {@code pvxlist -i} shows
   * @throws IOException if an address cannot be bound; the message names it
   */
  public static PvaServer start(
      ServedDatabase served, PvaSettings settings, WireArrays arrays, String version)
      throws IOException {
    return started(
        new PvaServer(new ServerState(served, arrays, settings.timeout(), version), settings));
  }

  /** Returns a line for each mistake that would keep a group from being served. */
  public static List<String> mistakesInGroups(ServedDatabase served) {
    List<String> mistakes = new ArrayList<>();
    Map<String, Group> unused = GroupLoader.load(served, mistakes::add);
    return mistakes;
  }

  public int groupCount() {
    return state.groups().size();
  }

  @Override
  protected void listen() throws IOException {
    acceptCircuits(settings.tcpPort(), port -> Circuit.acceptor(state, port));
    state.served().clients().describeAs("pvAccess on TCP port " + tcpPort());
    SearchResponder responder = new SearchResponder(state, tcpPort(), settings);
    SearchSockets searches =
        new SearchSockets(sockets, settings.interfaces(), 1, responder::handler);
    responder.shareUnicasts(searches);
    Beacons beacons =
        new Beacons(
            sockets.timer(),
            (out, counter) -> Search.writeBeacon(state, tcpPort(), counter, out),
            sent -> sent < EARLY_BEACONS ? EARLY_GAP : LATER_GAP);
    announce(searches, beacons, settings.beacons(), responder::follow);
  }

  @Override
  public void close() {
    super.close();
    state.roles().close();
  }
}
