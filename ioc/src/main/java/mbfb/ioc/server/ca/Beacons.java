package mbfb.ioc.server.ca;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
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

  private final Channel socket;
  private final List<InetSocketAddress> destinations;
  private final int tcpPort;
  private final Duration period;
  private final Set<InetSocketAddress> unreachable = new HashSet<>();
  private int counter;

  private Beacons(
      Channel socket, List<InetSocketAddress> destinations, int tcpPort, Duration period) {
    this.socket = socket;
    this.destinations = destinations;
    this.tcpPort = tcpPort;
    this.period = period;
  }

  /** Sends beacons from {@code socket} until it closes. */
  static void start(
      Channel socket, List<InetSocketAddress> destinations, int tcpPort, Duration period) {
    Beacons beacons = new Beacons(socket, destinations, tcpPort, period);
    socket.eventLoop().execute(() -> beacons.send(FIRST_GAP));
  }

  @SuppressWarnings(
      "FutureReturnValueIgnored") // Failures are logged; the timer ends with the socket.
  private void send(Duration wantedGap) {
    if (!socket.isOpen()) {
      return;
    }
    for (InetSocketAddress destination : destinations) {
      ByteBuf beacon = socket.alloc().ioBuffer(Header.SIZE);
      Header.write(beacon, Command.BEACON, 0, Command.MINOR_VERSION, tcpPort, counter, 0);
      socket
          .writeAndFlush(new DatagramPacket(beacon, destination))
          .addListener(sent -> report(destination, sent.cause()));
    }
    counter++;
    Duration gap = wantedGap.compareTo(period) < 0 ? wantedGap : period;
    socket
        .eventLoop()
        .schedule(() -> send(gap.multipliedBy(2)), gap.toNanos(), TimeUnit.NANOSECONDS);
  }

  private void report(InetSocketAddress destination, @Nullable Throwable failure) {
    if (failure == null) {
      unreachable.remove(destination);
    } else if (unreachable.add(destination)) {
      LOG.warn("Cannot send beacons to {}: {}", destination, failure.getMessage());
    }
  }
}
