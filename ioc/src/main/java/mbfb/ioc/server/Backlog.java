package mbfb.ioc.server;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Bounds the memory that is kept only because clients are not reading or sending. It counts each
 * waiting connection's own buffers, and once each array that is still being sent although its field
 * has a newer value. Past the limit, it closes the connections that have waited longest.
 *
 * <p>Any thread may use it. Its lock guards the fields of its nested classes.
 */
final class Backlog {
  /** One value of an array field, which all its readers share. */
  static final class Snapshot {
    private final long bytes;
    private int readers;
    private boolean outdated;

    Snapshot(long bytes) {
      this.bytes = bytes;
    }

    private long cost() {
      return outdated && readers > 0 ? bytes : 0;
    }
  }

  /** What one connection holds. */
  static final class Account {
    private final Runnable disconnect;
    private final List<Snapshot> snapshots = new ArrayList<>();
    private long bufferBytes;
    private boolean closed;

    /** {@code disconnect} runs on any thread, under the backlog's lock, so it must not block. */
    Account(Runnable disconnect) {
      this.disconnect = disconnect;
    }
  }

  private final long limit;

  /** In the order in which they last made progress. */
  private final Set<Account> waiting = new LinkedHashSet<>();

  private long total;

  Backlog(long limit) {
    this.limit = limit;
  }

  /** Notes that the connection has just made progress, and now waits with this much in buffers. */
  synchronized void waits(Account account, long bufferBytes) {
    if (account.closed) {
      return;
    }
    proceeds(account);
    account.bufferBytes = bufferBytes;
    total += bufferBytes;
    waiting.add(account);
    // The newest is spared, so that one transfer of any size can always finish.
    while (total > limit && waiting.size() > 1) {
      Account longest = waiting.iterator().next();
      close(longest);
      longest.disconnect.run();
    }
  }

  /** Notes that the connection no longer waits for its client. */
  synchronized void proceeds(Account account) {
    waiting.remove(account);
    total -= account.bufferBytes;
    account.bufferBytes = 0;
  }

  synchronized void hold(Account account, Snapshot snapshot) {
    if (!account.closed) {
      account.snapshots.add(snapshot);
      addReaders(snapshot, 1);
    }
  }

  synchronized void release(Account account, Snapshot snapshot) {
    if (account.snapshots.remove(snapshot)) {
      addReaders(snapshot, -1);
    }
  }

  /** Notes that the snapshot's record no longer keeps it in memory. */
  synchronized void outdate(Snapshot snapshot) {
    total -= snapshot.cost();
    snapshot.outdated = true;
    total += snapshot.cost();
  }

  synchronized void close(Account account) {
    account.closed = true;
    proceeds(account);
    account.snapshots.forEach(snapshot -> addReaders(snapshot, -1));
    account.snapshots.clear();
  }

  private void addReaders(Snapshot snapshot, int change) {
    total -= snapshot.cost();
    snapshot.readers += change;
    total += snapshot.cost();
  }
}
