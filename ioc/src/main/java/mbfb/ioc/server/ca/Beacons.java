package mbfb.ioc.server.ca;

import io.netty.buffer.ByteBuf;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import mbfb.ioc.server.SearchSockets.Route;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Announces the server. The gap between beacons starts short, which tells clients to search again,
 * and doubles up to the period, which then stays steady, or clients would take it for a restart.
 */
final class Beacons {
  private static final Logger LOG = LogManager.getLogger(Beacons.class);
  private static final Duration FIRST_GAP = Duration.ofMillis(20);

  private final ScheduledExecutorService thread;
  private final int tcpPort;
  private final Duration period;
  private final Set<InetSocketAddress> unreachable = ConcurrentHashMap.newKeySet();
  private @Nullable Future<?> next;
  private int counter;

  /** Beacons are sent on {@code thread}, which must be a single one, until it ends. */
  Beacons(ScheduledExecutorService thread, int tcpPort, Duration period) {
    this.thread = thread;
    this.tcpPort = tcpPort;
    this.period = period;
  }

  /** Sends beacons on these routes from now on, beginning again with short gaps. */
  void announce(List<Route> routes) {
    thread.execute(
        () -> {
          if (next != null) {
            next.cancel(false);
          }
          send(routes, FIRST_GAP);
        });
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Failures are logged.
  private void send(List<Route> routes, Duration wantedGap) {
    for (Route route : routes) {
      ByteBuf beacon = route.socket().alloc().ioBuffer(Header.SIZE);
      Header.write(beacon, Command.BEACON, 0, Command.MINOR_VERSION, tcpPort, counter, 0);
      route
          .socket()
          .writeAndFlush(new DatagramPacket(beacon, route.destination()))
          .addListener(sent -> report(route, sent.cause()));
    }
    counter++;
    Duration gap = wantedGap.compareTo(period) < 0 ? wantedGap : period;
    next =
        thread.schedule(
            () -> send(routes, gap.multipliedBy(2)), gap.toNanos(), TimeUnit.NANOSECONDS);
  }

  private void report(Route route, @Nullable Throwable failure) {
    InetSocketAddress to = route.destination();
    if (failure == null) {
      if (unreachable.remove(to)) {
        LOG.info("Beacons are sent to {}:{} again", to.getHostString(), to.getPort());
      }
    } else if (route.socket().isOpen() && unreachable.add(to)) {
      LOG.warn(
          "Cannot send beacons to {}:{}: {}",
          to.getHostString(),
          to.getPort(),
          failure.getMessage());
    }
  }
}
