package mbfb.ioc.client;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import mbfb.db.value.Reading;

/**
 * Chooses the server for each PV of a command, and finds out whether another has the same name. A
 * plain client takes whichever answers first, which may be the real IOC when a simulator is meant.
 */
final class ServerChoice {
  /**
   * A PV, and the servers that have its name. The list is empty unless there are several, and the
   * PV's own is then the first.
   */
  record Found(RemotePv pv, List<InetSocketAddress> servers) {}

  private final CajContext context;
  private final boolean simulatorFirst;
  private final Duration timeout;

  /** With {@code simulatorFirst}, a server that only this host can reach wins over all others. */
  ServerChoice(CajContext context, boolean simulatorFirst, Duration timeout) {
    this.context = context;
    this.simulatorFirst = simulatorFirst;
    this.timeout = timeout;
  }

  /** Returns when all the PVs are connected or the time is up. */
  List<Found> open(List<String> names) throws IOException, InterruptedException {
    InetSocketAddress local =
        new InetSocketAddress(InetAddress.getLoopbackAddress(), context.getServerPort());
    Set<String> localNames =
        simulatorFirst && LocalServers.isConfined(local)
            ? LocalServers.namesAt(local, names, timeout)
            : Set.of();
    List<String> others = names.stream().filter(name -> !localNames.contains(name)).toList();
    Map<String, List<InetSocketAddress>> answers =
        context.reachesOneServer() ? Map.of() : ServerSurvey.take(context, others, timeout);

    List<Found> candidates = new ArrayList<>();
    List<RemotePv> expected = new ArrayList<>();
    for (String name : names) {
      List<InetSocketAddress> servers =
          localNames.contains(name)
              ? List.of(local)
              : inOrderOfChoice(answers.getOrDefault(name, List.of()));
      RemotePv pv = new RemotePv(context, name, servers.isEmpty() ? null : servers.get(0), timeout);
      if (localNames.contains(name)) {
        pv.connectWithoutSearch(local);
      }
      candidates.add(new Found(pv, servers));
      if (!servers.isEmpty() || !answers.containsKey(name)) {
        expected.add(pv);
      }
    }
    RemotePv.awaitConnections(expected, timeout);
    List<Found> found = new ArrayList<>();
    for (Found candidate : candidates) {
      found.add(new Found(candidate.pv(), withoutAliases(candidate)));
    }
    return found;
  }

  private List<InetSocketAddress> inOrderOfChoice(List<InetSocketAddress> servers) {
    Optional<InetSocketAddress> simulator =
        servers.stream()
            .filter(server -> simulatorFirst && LocalServers.isConfined(server))
            .findFirst();
    // A search sent to loopback reaches only one of the host's servers, so it is the less reliable.
    Comparator<InetSocketAddress> loopbackLast =
        Comparator.comparing(server -> server.getAddress().isLoopbackAddress());
    return simulator.map(List::of).orElseGet(() -> servers.stream().sorted(loopbackLast).toList());
  }

  /** One server answers from several addresses if it shares several networks with this host. */
  private List<InetSocketAddress> withoutAliases(Found candidate) throws InterruptedException {
    List<InetSocketAddress> distinct = new ArrayList<>();
    for (InetSocketAddress server : candidate.servers()) {
      boolean isAlias =
          distinct.stream().anyMatch(known -> isOneListener(known, server))
              || (!distinct.isEmpty() && servesSameRecord(candidate.pv(), server));
      if (!isAlias) {
        distinct.add(server);
      }
    }
    return distinct.size() > 1 ? distinct : List.of();
  }

  private static boolean isOneListener(InetSocketAddress one, InetSocketAddress other) {
    return one.getPort() == other.getPort()
        && LocalServers.isOnThisHost(one)
        && LocalServers.isOnThisHost(other)
        && LocalServers.listensEverywhere(one.getPort());
  }

  /**
   * Channel Access does not identify servers, but two IOCs do not process a record in the same
   * nanosecond. The PV is read before and after the other, in case it processes meanwhile. A record
   * that has never processed has no time stamp, and proves nothing.
   */
  private boolean servesSameRecord(RemotePv pv, InetSocketAddress server)
      throws InterruptedException {
    try {
      RemotePv other = new RemotePv(context, pv.name(), server, timeout);
      RemotePv.awaitConnections(List.of(other), timeout);
      if (!pv.isConnected() || !other.isConnected()) {
        return false;
      }
      Reading before = pv.read(false, 1);
      long stamp = other.read(false, 1).time();
      return stamp != 0 && (stamp == before.time() || stamp == pv.read(false, 1).time());
    } catch (IOException unreadable) {
      return false;
    }
  }
}
