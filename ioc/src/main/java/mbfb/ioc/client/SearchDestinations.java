package mbfb.ioc.client;

import com.cosylab.epics.caj.util.InetAddressUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import mbfb.ioc.network.HostAddress;

/**
 * The addresses to which a client's searches go. They change as networks come and go, and when a
 * host name resolves that did not at first.
 */
final class SearchDestinations implements AutoCloseable {
  private final boolean broadcasts;
  private final int port;
  private final ClientLog log;
  private final List<InetSocketAddress> listed;

  /** This is not a {@code Worker}, because the client commands start faster without Log4j. */
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(
          task -> {
            Thread daemon = new Thread(task, "ca-search-addresses");
            daemon.setDaemon(true);
            return daemon;
          });

  private List<HostAddress> working = List.of();
  private List<InetSocketAddress> current = List.of();

  SearchDestinations(SearchScope scope, int port, ClientLog log) {
    this.broadcasts = scope.broadcasts();
    this.port = port;
    this.log = log;
    listed =
        new ArrayList<>(List.of(InetAddressUtil.getSocketAddressList(scope.addresses(), port)));
  }

  /** Gives {@code follower} the addresses now, and again whenever they or the interfaces change. */
  void follow(Consumer<List<InetSocketAddress>> follower) throws SocketException {
    for (InetSocketAddress entry : listed) {
      if (entry.isUnresolved()) {
        log.warn(
            "EPICS_CA_ADDR_LIST names "
                + entry.getHostString()
                + ", which has no address at present");
      }
    }
    working = HostAddress.working();
    current = destinations();
    follower.accept(current);
    long period = HostAddress.POLL_PERIOD.toMillis();
    Future<?> unused =
        thread.scheduleWithFixedDelay(() -> poll(follower), period, period, TimeUnit.MILLISECONDS);
  }

  @SuppressWarnings("AddressSelection") // A name stands for one address, as it does for libca.
  private void poll(Consumer<List<InetSocketAddress>> follower) {
    List<HostAddress> before = working;
    try {
      working = HostAddress.working();
    } catch (SocketException triedAgainLater) {
      return;
    }
    listed.replaceAll(
        entry ->
            entry.isUnresolved()
                ? new InetSocketAddress(entry.getHostString(), entry.getPort())
                : entry);
    List<InetSocketAddress> now = destinations();
    if (!now.equals(current) || !working.equals(before)) {
      follower.accept(now);
    }
    if (!now.equals(current)) {
      log.info("Links now search at " + describe(now));
    }
    current = now;
  }

  private List<InetSocketAddress> destinations() {
    Set<InetSocketAddress> all = new LinkedHashSet<>();
    for (HostAddress host : broadcasts ? working : List.<HostAddress>of()) {
      if (host.broadcast() != null) {
        all.add(new InetSocketAddress(host.broadcast(), port));
      }
    }
    if (broadcasts && all.isEmpty()) {
      // Like libca, a host without a network searches itself.
      all.add(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    }
    listed.stream().filter(entry -> !entry.isUnresolved()).forEach(all::add);
    return List.copyOf(all);
  }

  /** Writes addresses as {@code EPICS_CA_ADDR_LIST} takes them. */
  static String describe(List<InetSocketAddress> addresses) {
    return addresses.stream()
        .map(at -> at.getAddress().getHostAddress() + ":" + at.getPort())
        .collect(Collectors.joining(" "));
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }
}
