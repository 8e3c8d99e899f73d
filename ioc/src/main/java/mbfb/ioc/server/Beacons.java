package mbfb.ioc.server;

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
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import mbfb.ioc.server.SearchSockets.Route;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/** Announces a server, with short gaps at first, which tell clients to search again. */
public final class Beacons {
  private static final Logger LOG = LogManager.getLogger(Beacons.class);

  private final ScheduledExecutorService thread;
  private final ObjIntConsumer<ByteBuf> message;
  private final IntFunction<Duration> gaps;
  private final Set<InetSocketAddress> unreachable = ConcurrentHashMap.newKeySet();
  private @Nullable Future<?> next;
  private int counter;

  /**
   * Beacons are sent on {@code thread}, which must be a single one, until it ends.
   *
   * @param message writes a beacon, given how many have been sent in all
   * @param gaps gives the wait after a beacon, given how many have gone before it on these routes
   */
  public Beacons(
      ScheduledExecutorService thread,
      ObjIntConsumer<ByteBuf> message,
      IntFunction<Duration> gaps) {
    this.thread = thread;
    this.message = message;
    this.gaps = gaps;
  }

  /** Sends beacons on these routes from now on, beginning again with short gaps. */
  public void announce(List<Route> routes) {
    thread.execute(
        () -> {
          if (next != null) {
            next.cancel(false);
          }
          send(routes, 0);
        });
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Failures are logged.
  private void send(List<Route> routes, int earlier) {
    for (Route route : routes) {
      ByteBuf beacon = route.socket().alloc().ioBuffer();
      message.accept(beacon, counter);
      route
          .socket()
          .writeAndFlush(new DatagramPacket(beacon, route.destination()))
          .addListener(sent -> report(route, sent.cause()));
    }
    counter++;
    next =
        thread.schedule(
            () -> send(routes, earlier + 1), gaps.apply(earlier).toNanos(), TimeUnit.NANOSECONDS);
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
