package mbfb.ioc.server;

import mbfb.db.core.Subscription;

/**
 * A client's monitor on a channel. A protocol extends it with what it needs to pass events on, and
 * starts it, once only, with {@link MonitorQueue#subscribe}.
 */
public class ClientMonitor {
  /** The database's side of a monitor, which is kept from the protocols. */
  static final class Link extends Subscription {
    final ClientMonitor monitor;

    Link(ClientMonitor monitor) {
      super(monitor.channel.target(), monitor.mask, monitor.firstReasons);
      this.monitor = monitor;
    }
  }

  private final ClientChannel channel;
  private final int mask;
  private final int firstReasons;

  /** {@code mask} says which events are wanted, in {@link mbfb.db.value.EventMask} bits. */
  public ClientMonitor(ClientChannel channel, int mask) {
    this(channel, mask, mask);
  }

  /** The channel's filters see the first event with {@code firstReasons} instead of the mask. */
  public ClientMonitor(ClientChannel channel, int mask, int firstReasons) {
    this.firstReasons = firstReasons;
    this.channel = channel;
    this.mask = mask;
  }

  public final ClientChannel channel() {
    return channel;
  }
}
