package mbfb.ioc.server;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import java.util.concurrent.atomic.AtomicInteger;

/** Counts how many of something a server holds, against a limit. Any thread may use it. */
public final class Quota {
  private final AtomicInteger used = new AtomicInteger();
  private final int limit;

  public Quota(int limit) {
    this.limit = limit;
  }

  /** Takes one until the connection closes. Returns false if the limit is reached. */
  public boolean takeUntilClosed(Channel connection) {
    if (!take()) {
      return false;
    }
    ChannelFuture unused = connection.closeFuture().addListener(closed -> giveBack(1));
    return true;
  }

  public int used() {
    return used.get();
  }

  /** Takes one. Returns false if the limit is reached. */
  public boolean take() {
    if (used.incrementAndGet() <= limit) {
      return true;
    }
    giveBack(1);
    return false;
  }

  public void giveBack(int count) {
    used.addAndGet(-count);
  }

  public int limit() {
    return limit;
  }
}
