package mbfb.driver.recovery;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.BoardPair;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Pause;
import mbfb.driver.RefusedException;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import mbfb.driver.Role;
import mbfb.driver.Sequence;
import mbfb.driver.bus.BusOwner;

/**
 * The boards, lent to one capture, procedure or self-test. Get a lease from a {@link LeaseManager}
 * in a try-with-resources statement, and use and close it on that same thread.
 *
 * <p>Closing a lease puts back what it has borrowed, unless it was committed. An exclusive lease
 * borrows the tuning and the routing from the start, and whatever else a {@link #write} covers. A
 * shared lease borrows only the routing that it {@linkplain #freeze freezes}. If closing fails, or
 * the process is killed, {@link Recovery} does the rest later.
 *
 * <p>An abort interrupts the holder's thread, and makes every further step fail with an {@link
 * InterruptedIOException}. It never cuts the restoring short.
 */
public final class BoardLease implements AutoCloseable {
  /**
   * A bus that fails for a moment must not leave the loop open, so a restore is tried this long.
   */
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(4);

  private static final int RETRY_MILLIS = 20;

  enum Kind {
    EXCLUSIVE,
    SHARED,
    IMMEDIATE
  }

  private final String name;
  private final Kind kind;
  private final LeaseManager manager;
  private final BoardPair boards;
  private final Recovery recovery;
  private final Thread holder = Thread.currentThread();
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();

  private final Map<BoardType, Registers> found = new EnumMap<>(BoardType.class);
  private final SavedRam savedRam;
  private CrateSnapshot snapshot = CrateSnapshot.EMPTY;

  private volatile boolean aborted;
  private volatile boolean closed;

  BoardLease(String name, Kind kind, LeaseManager manager, BoardPair boards, Recovery recovery) {
    this.name = name;
    this.kind = kind;
    this.manager = manager;
    this.boards = boards;
    this.recovery = recovery;
    savedRam = new SavedRam(boards);
  }

  /** Returns a board's settings and status as an exclusive lease found them. */
  public Registers found(BoardType board) {
    return requireNonNull(found.get(board));
  }

  /** Returns the whole state that an exclusive lease found. */
  public CrateSnapshot found() {
    return snapshot;
  }

  /** Returns the boards themselves. The holder must change only what the lease has borrowed. */
  public BoardPair boards() {
    return boards;
  }

  /** Reads the present state of the boards that an exclusive lease has. */
  public CrateSnapshot read() throws IOException {
    return call(() -> CrateSnapshot.read(boards, found.keySet()));
  }

  /** Runs a task on the bus thread, unless the lease has been aborted by then. */
  public <T> T call(BusOwner.Task<T> task) throws IOException {
    Pause.checkAbort();
    return boards
        .owner()
        .call(
            () -> {
              manager.begin(this);
              requireOpen();
              return task.run();
            });
  }

  /**
   * Runs a sequence on the bus thread, and returns once the boards' listeners have seen what it
   * did. The sequence must change only what the lease has borrowed.
   */
  public void run(Sequence sequence) throws IOException {
    runWithoutRefresh(
        (adc, dac) -> {
          try {
            sequence.run(adc, dac);
          } finally {
            manager.refresh();
          }
        });
  }

  /** Works like {@link #run}, but leaves the listeners to the next poll, which saves time. */
  public void runWithoutRefresh(Sequence sequence) throws IOException {
    call(
        () -> {
          sequence.run(boards.adc(), boards.dac());
          return true;
        });
  }

  /** Borrows the fields of more roles, which an exclusive lease may then change in any sequence. */
  public void borrow(Role... roles) throws IOException {
    borrow(snapshot.only(roles));
  }

  /** Borrows what a snapshot covers, and writes it. This is how a procedure starts the boards. */
  public void write(CrateSnapshot wanted) throws IOException {
    boolean restarts = wanted.covers(Role.START);
    borrow(
        snapshot.only(
            (board, field) ->
                wanted.covers(board, field) || (restarts && field.role() == Role.START)));
    run((adc, dac) -> wanted.writeTo(boards));
  }

  /**
   * Writes a snapshot that covers only what is borrowed already, as quickly as that can be done.
   */
  public void writeWithoutRefresh(CrateSnapshot wanted) throws IOException {
    runWithoutRefresh((adc, dac) -> wanted.writeTo(boards));
  }

  /** Borrows the filter, and {@linkplain AdcBoard#mute mutes} or unmutes it. */
  public void setMuted(boolean muted) throws IOException {
    CrateSnapshot filter = call(() -> CrateSnapshot.readFilter(boards));
    borrow(filter);
    writeWithoutRefresh(filter.withMuted(muted));
  }

  /**
   * Stops a board's recording at once, with no change to what reaches the beam. It records again
   * when every lease that has frozen it is closed.
   *
   * @return whether the board was set to record up to now
   */
  public boolean freeze(BoardType type) throws IOException {
    return call(
        () -> {
          Board board = boards.board(type);
          int control = board.read(Register.CONTROL);
          if (Field.ACQ_ENABLE.extract(control) == 0 || !Commute.in(control).records()) {
            keepFrozen(type);
            return false;
          }
          Map<Field, Integer> frozen = Commute.in(control).frozen();
          Map<Field, Integer> original = new HashMap<>(frozen);
          original.replaceAll((field, value) -> field.extract(control));
          recovery.borrow(this, CrateSnapshot.EMPTY.with(type, original));
          boards.ram(type).forgetOldest();
          board.write(frozen);
          return true;
        });
  }

  /**
   * Undoes a {@link #freeze} that returned true, with far fewer accesses than closing takes. Call
   * it in the same task on the bus thread, so that nobody else can have come to rely on the freeze.
   */
  public void thaw(BoardType type) throws IOException {
    CrateSnapshot frozen = recovery.borrowedBy(this).only((board, field) -> board == type);
    boards.board(type).write(frozen.settings(type));
    recovery.forget(frozen);
  }

  /** If another lease has frozen a board, keeps it frozen until this lease is closed too. */
  public void keepFrozen(BoardType type) throws IOException {
    runWithoutRefresh(
        (adc, dac) ->
            recovery.borrow(this, CrateSnapshot.EMPTY.with(type, recovery.originalRouting(type))));
  }

  /**
   * Saves part of a RAM that an exclusive lease is about to overwrite. The board must not be
   * recording. The words are kept in memory only, so after a kill they are lost, and a board that
   * was playing them is stopped.
   */
  public void saveRam(BoardType board, int start, int count) throws IOException {
    saveRam(board, start, boards.ram(board).read(start, count));
  }

  /**
   * Works like {@link #saveRam(BoardType, int, int)}, for words that the caller has read before.
   */
  public void saveRam(BoardType board, int start, int[] words) throws IOException {
    if (savedRam.add(board, found(board), start, words)) {
      borrow(snapshot.only(Role.ROUTING).withRamOverwritten(board));
    }
  }

  /** Writes back all that {@link #saveRam} has saved so far. The boards must not be recording. */
  public void restoreRam() throws IOException {
    savedRam.writeBack();
  }

  /** Keeps the boards as they are now, so that closing restores nothing. */
  public void commit() {
    savedRam.clear();
    recovery.forget(recovery.borrowedBy(this));
    recovery.syncJournal();
  }

  /**
   * Puts back what the lease has borrowed, and lets the next lease have the boards. Closing again
   * does nothing.
   *
   * @throws BoardException if an exclusive lease could not leave the boards as it found them
   */
  @Override
  public void close() throws IOException {
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
      if (aborted) {
        // The abort must reach neither the restoring nor the thread's next job.
        Thread.interrupted();
      }
    }
    // A look at the beam that has thawed what it froze leaves nothing to restore or to publish.
    boolean wasActive =
        manager.isActive(this) && !(isImmediate() && recovery.borrowedBy(this).isEmpty());
    try {
      if (isExclusive()) {
        restoreWithPatience();
      }
    } finally {
      try {
        recovery.release(this);
        if (wasActive) {
          publish();
        }
      } finally {
        manager.end(this);
        ended.complete(true);
      }
    }
  }

  String name() {
    return name;
  }

  boolean isExclusive() {
    return kind == Kind.EXCLUSIVE;
  }

  boolean isImmediate() {
    return kind == Kind.IMMEDIATE;
  }

  /** Returns a future that completes once the lease is closed. */
  synchronized CompletableFuture<?> abort() {
    if (!aborted && !closed && !boards.owner().isBusThread(holder)) {
      aborted = true;
      holder.interrupt();
    }
    return ended;
  }

  /** Fails if the lease has been aborted. A sequence that waits must call this as it goes. */
  public void requireOpen() throws InterruptedIOException {
    if (aborted || closed) {
      throw Pause.aborted();
    }
  }

  void takeSnapshot(Collection<BoardType> types) throws IOException {
    runWithoutRefresh(
        (adc, dac) -> {
          manager.refresh();
          for (BoardType type : types) {
            try {
              found.put(type, boards.board(type).readSettings());
            } catch (IOException e) {
              throw new RefusedException("the " + type + " is offline: " + e.getMessage());
            }
            if (!recovery.due().settings(type).isEmpty()) {
              throw new RefusedException(
                  "the %1$s does not take back the settings from before an earlier job: see %1$s:ERROR"
                      .formatted(type));
            }
          }
          snapshot = CrateSnapshot.of(found, adc.hiddenState().delayInForce());
        });
    borrow(Role.TUNING, Role.ROUTING);
  }

  /** Borrowing is a step on the bus thread, so that it cannot follow an operator's stop. */
  private void borrow(CrateSnapshot part) throws IOException {
    runWithoutRefresh((adc, dac) -> recovery.borrow(this, part));
    recovery.syncJournal();
  }

  private void restoreWithPatience() throws IOException {
    long deadline = System.nanoTime() + PATIENCE_NANOS;
    Optional<String> remark = Optional.empty();
    for (int attempt = 0; !recovery.borrowedBy(this).isEmpty(); attempt++) {
      try {
        Pause.millis(attempt == 0 ? 0 : RETRY_MILLIS);
        remark = restoreOnce();
      } catch (InterruptedIOException tooLateToAbort) {
        attempt = -1;
      } catch (IOException e) {
        if (System.nanoTime() - deadline > 0 || boards.owner().isClosed()) {
          throw new BoardException("not all settings are restored: " + e.getMessage(), e);
        }
      }
    }
    if (remark.isPresent()) {
      throw new BoardException("not all settings are restored: " + remark.get());
    }
  }

  private Optional<String> restoreOnce() throws IOException {
    savedRam.freezeBoards();
    savedRam.writeBack();
    // The snapshot is taken on the bus thread, so that it includes an operator's latest stop.
    return boards
        .owner()
        .call(
            () -> {
              Optional<String> remark = recovery.restore(recovery.borrowedBy(this), false);
              savedRam.restoreOldestSamples();
              return remark;
            });
  }

  private void publish() {
    try {
      boards.owner().run(manager::refresh);
    } catch (IOException hungOrClosed) {
      // The poll does the same as soon as the bus works again.
    }
    if (isExclusive()) {
      recovery.syncJournal();
    }
  }
}
