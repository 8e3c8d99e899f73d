package mbfb.ioc.server;

import java.net.InetAddress;
import java.net.SocketException;
import java.util.List;
import java.util.function.Consumer;
import mbfb.ioc.concurrent.Worker;
import mbfb.ioc.network.HostAddress;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * Follows a server's interfaces as they come and go, and logs each change, until it is closed.
 * After a power cut, an IOC may well start before its switch does.
 */
final class InterfaceWatch implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(InterfaceWatch.class);

  private final String protocol;
  private final Interfaces interfaces;
  private final Worker thread = new Worker("interfaces");
  private List<HostAddress> known = List.of();

  /** {@code protocol} names the server in the log. */
  InterfaceWatch(String protocol, Interfaces interfaces) {
    this.protocol = protocol;
    this.interfaces = interfaces;
  }

  /**
   * Gives {@code follower} all of the host's working addresses: once before this returns, and then
   * on a thread of the watch whenever they have changed.
   */
  void start(Consumer<List<HostAddress>> follower) throws SocketException {
    known = HostAddress.working();
    follower.accept(known);
    known.stream().filter(interfaces::includes).forEach(this::checkBroadcast);
    interfaces.hosts().forEach(this::checkWorking);
    thread.repeat(HostAddress.POLL_PERIOD, () -> poll(follower));
  }

  private void poll(Consumer<List<HostAddress>> follower) {
    List<HostAddress> now;
    try {
      now = HostAddress.working();
    } catch (SocketException e) {
      LOG.debug("Cannot list the interfaces", e);
      return;
    }
    if (now.equals(known)) {
      return;
    }
    // The follower comes first, so that what the log says is already true.
    follower.accept(now);
    for (HostAddress gone : servedOnlyIn(known, now)) {
      LOG.warn("{} has lost {}", protocol, gone);
    }
    for (HostAddress added : servedOnlyIn(now, known)) {
      LOG.info("{} now serves on {}", protocol, added);
      checkBroadcast(added);
    }
    known = now;
  }

  private List<HostAddress> servedOnlyIn(List<HostAddress> these, List<HostAddress> others) {
    return these.stream().filter(one -> interfaces.includes(one) && !others.contains(one)).toList();
  }

  private void checkWorking(InetAddress own) {
    if (own.isLoopbackAddress()
        || known.stream().anyMatch(host -> !host.isLoopback() && Interfaces.includes(own, host))) {
      return;
    }
    if (own.isAnyLocalAddress()) {
      LOG.warn("{} is waiting for a network: only the loopback interface is up", protocol);
    } else {
      LOG.warn(
          "{} is waiting for {}: no interface that is up has this address",
          protocol,
          own.getHostAddress());
    }
  }

  private void checkBroadcast(HostAddress host) {
    if (host.broadcast() == null && !host.isLoopback()) {
      LOG.warn(
          "{} has no broadcast address, so {} sends no automatic beacons there and may miss searches",
          host,
          protocol);
    }
  }

  @Override
  public void close() {
    thread.finish();
  }
}
