package mbfb.ioc.server.ca;

import java.util.concurrent.atomic.AtomicInteger;

/** How many of something the whole server holds, against a limit. Thread-safe. */
final class Quota {
  private final AtomicInteger used = new AtomicInteger();
  private final int limit;

  Quota(int limit) {
    this.limit = limit;
  }

  /** Takes one, unless the limit is reached. */
  boolean take() {
    if (used.incrementAndGet() <= limit) {
      return true;
    }
    giveBack();
    return false;
  }

  void giveBack() {
    used.decrementAndGet();
  }

  int used() {
    return used.get();
  }

  int limit() {
    return limit;
  }
}
