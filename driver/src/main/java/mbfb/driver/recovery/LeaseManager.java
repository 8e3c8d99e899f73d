package mbfb.driver.recovery;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import mbfb.driver.BoardPair;
import mbfb.driver.BoardType;
import mbfb.driver.Pause;
import mbfb.driver.RefusedException;
import org.jspecify.annotations.Nullable;

/**
 * Decides who has the boards. Leases are granted in the order in which they were asked for: any
 * number of shared leases at a time, or one exclusive lease. Any thread may call these methods.
 */
public final class LeaseManager {
  private final BoardPair boards;
  private final Recovery recovery;
  private final Runnable refresh;

  // Guarded by this object's lock.
  private final List<BoardLease> waiting = new ArrayList<>();
  private final List<BoardLease> active = new ArrayList<>();

  /**
   * Creates the manager of one crate.
   *
   * @param refresh restores what is due, then reads both boards and publishes them. It is called on
   *     the bus thread.
   */
  public LeaseManager(BoardPair boards, Recovery recovery, Runnable refresh) {
    this.boards = boards;
    this.recovery = recovery;
    this.refresh = refresh;
  }

  /**
   * Lends boards to a procedure, once all earlier leases have ended. Until it is closed, puts to
   * both boards are refused and setpoints stand still.
   *
   * @param name what to call the procedure in messages
   * @throws RefusedException if one of the boards is offline, or is still to be restored
   */
  public BoardLease exclusive(String name, Collection<BoardType> types) throws IOException {
    BoardLease lease = grant(name, BoardLease.Kind.EXCLUSIVE);
    boolean ready = false;
    try {
      lease.takeSnapshot(types);
      ready = true;
      return lease;
    } finally {
      if (!ready) {
        lease.close();
      }
    }
  }

  /** Lends the boards to a capture or a load, once no procedure has them. Puts go on meanwhile. */
  public BoardLease shared(String name) throws IOException {
    return grant(name, BoardLease.Kind.SHARED);
  }

  /**
   * Prepares a shared lease for something that cannot wait, such as a post-mortem. The lease begins
   * with its first use, which is refused if a procedure has the boards then. Until that, it costs
   * nothing.
   */
  public BoardLease immediate(String name) {
    return new BoardLease(name, BoardLease.Kind.IMMEDIATE, this, boards, recovery);
  }

  /** Returns the name of the procedure that has the boards, or null if none has. */
  public synchronized @Nullable String procedure() {
    return active.isEmpty() || !active.get(0).isExclusive() ? null : active.get(0).name();
  }

  /** Whether no lease of any kind has the boards or waits for them. */
  public synchronized boolean isIdle() {
    return active.isEmpty() && waiting.isEmpty();
  }

  /** Refuses while a procedure has the boards. */
  public void requireIdle() throws RefusedException {
    String procedure = procedure();
    if (procedure != null) {
      throw RefusedException.busy(procedure);
    }
  }

  /**
   * Aborts the leases that are active or waiting.
   *
   * @param evenImmediate whether that includes a post-mortem that is being read
   * @return completes when those leases have been closed
   */
  public synchronized CompletableFuture<?> abort(boolean evenImmediate) {
    return CompletableFuture.allOf(
        Stream.concat(waiting.stream(), active.stream())
            .filter(lease -> evenImmediate || !lease.isImmediate())
            .map(BoardLease::abort)
            .toArray(CompletableFuture<?>[]::new));
  }

  /** Begins an immediate lease, unless it has begun already. */
  synchronized void begin(BoardLease lease) throws IOException {
    if (!active.contains(lease)) {
      lease.requireOpen();
      requireIdle();
      active.add(lease);
    }
  }

  synchronized boolean isActive(BoardLease lease) {
    return active.contains(lease);
  }

  synchronized void end(BoardLease lease) {
    waiting.remove(lease);
    active.remove(lease);
    notifyAll();
  }

  void refresh() {
    refresh.run();
  }

  private BoardLease grant(String name, BoardLease.Kind kind) throws IOException {
    BoardLease lease = new BoardLease(name, kind, this, boards, recovery);
    try {
      awaitTurn(lease);
      return lease;
    } catch (InterruptedException e) {
      lease.close();
      throw Pause.aborted();
    }
  }

  private synchronized void awaitTurn(BoardLease lease) throws InterruptedException {
    waiting.add(lease);
    while (waiting.indexOf(lease) > 0
        || (lease.isExclusive() ? !active.isEmpty() : procedure() != null)) {
      wait();
    }
    waiting.remove(lease);
    active.add(lease);
    notifyAll();
  }
}
