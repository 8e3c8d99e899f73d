package mbfb.driver.crate;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import mbfb.driver.AdcBoard;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.BoardPair;
import mbfb.driver.BoardType;
import mbfb.driver.Failures;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.Role;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.BusOwner;
import mbfb.driver.recovery.BoardLease;
import mbfb.driver.recovery.LeaseManager;
import mbfb.driver.recovery.Recovery;
import org.jspecify.annotations.Nullable;

/**
 * A board that is read ten times a second and after every request, and that may come and go. Any
 * thread may call the public methods, and none of them waits for the bus.
 *
 * <p>A request completes once the board holds the value and the listeners have seen it. It fails
 * with a {@link RefusedException} if nothing was written, and otherwise with another {@link
 * IOException}. Either way, the status shows the reason before the request fails.
 */
public final class LiveBoard {
  /** Is told why the settings change, before the listeners are told how. It must be quick. */
  public interface Observer {
    /** The board is fresh from reset, and {@link #reset} did not make it so. */
    void foundFresh();

    /** A request has written this value. For {@link Field#RESET}, it has reset the board. */
    void requested(Field field, int value);
  }

  private final Board board;
  private final BoardPair pair;
  private final BusOwner owner;
  private final Recovery recovery;
  private final LeaseManager leases;
  private final RingBuffer ring;
  private final List<Consumer<BoardStatus>> listeners = new CopyOnWriteArrayList<>();
  private final List<Observer> observers = new CopyOnWriteArrayList<>();

  private volatile BoardStatus status = new BoardStatus(null, null, "not read yet", false, false);
  private boolean everPublished;

  // Only the bus thread uses this.
  private String restoreFailure = "";

  LiveBoard(
      BoardType type, CrateSetup setup, BoardPair pair, Recovery recovery, LeaseManager leases) {
    this.pair = pair;
    this.recovery = recovery;
    this.leases = leases;
    board = pair.board(type);
    owner = pair.owner();
    ring = new RingBuffer(this, setup, pair, recovery, leases);
  }

  public BoardType type() {
    return board.type();
  }

  public RingBuffer ring() {
    return ring;
  }

  public BoardStatus status() {
    return status;
  }

  /** Returns what an operator has set, and refuses if the board is offline. */
  public Registers requireSettings() throws RefusedException {
    BoardStatus now = status;
    Registers settings = now.settings();
    if (settings == null) {
      throw new RefusedException("the " + type() + " is offline: " + now.error());
    }
    return settings;
  }

  /** Refuses, with the reason, if the board is offline. */
  public void requireOnline() throws RefusedException {
    BoardStatus now = status;
    if (!now.isOnline()) {
      throw new RefusedException(now.error());
    }
  }

  /**
   * Gives the listener the present status and then each new one, never two at once. It is mostly
   * called on the bus thread, so it must be quick and must not wait for a request.
   */
  public synchronized void addListener(Consumer<BoardStatus> listener) {
    listeners.add(listener);
    listener.accept(status);
  }

  /** Adds an observer, and tells it at once if the board is fresh from reset. */
  public synchronized void addObserver(Observer observer) {
    observers.add(observer);
    Registers settings = status.settings();
    if (settings != null && settings.isFreshFromReset()) {
      observer.foundFresh();
    }
  }

  public CompletableFuture<Boolean> write(Field field, int value) {
    return request(() -> writeNow(field, value));
  }

  /** Writes the ADC's whole filter, or none of it. */
  public CompletableFuture<Boolean> writeTaps(int[] taps) {
    return request(
        () -> {
          if (type() != BoardType.ADC) {
            throw new RefusedException("the " + type() + " has no filter");
          }
          recovery.writeTaps(taps);
          for (int k = 0; k < taps.length; k++) {
            noteRequested(Field.TAPS.get(k), taps[k]);
          }
        });
  }

  /**
   * Opens or closes the loop by the ADC's taps, even during a capture. See {@link AdcBoard#mute}.
   */
  public CompletableFuture<Boolean> setMuted(boolean muted) {
    return request(
        () -> {
          try (BoardLease lease = leases.immediate("a switch of the loop")) {
            lease.setMuted(muted);
            lease.commit();
          }
        });
  }

  public CompletableFuture<Boolean> reset() {
    return request(
        () -> {
          interruptRecordings();
          recovery.reset(type());
          noteRequested(Field.RESET, 1);
          read(false);
        });
  }

  /** Shows why a request was turned down before it got here, in turn with the other requests. */
  @SuppressWarnings("FutureReturnValueIgnored") // On a hung bus there is a worse error to show.
  public void reportRefusal(RefusedException refusal) {
    owner.submit(
        () -> {
          report(Failures.reason(refusal));
          return true;
        });
  }

  /** Clears the error of a failed request, unless a newer error has replaced it. */
  public synchronized void dismiss(String reason) {
    if (status.error().equals(reason)) {
      report("");
    }
  }

  /** Shows an error until a request succeeds. An offline board keeps showing why it is offline. */
  synchronized void report(String error) {
    if (status.isOnline()) {
      publish(
          new BoardStatus(
              status.registers(),
              status.settings(),
              error,
              status.filterTorn(),
              status.ramHalfWritten()));
    }
  }

  /** Writes an operator's setting. Call this on the bus thread. */
  void writeNow(Field field, int value) throws IOException {
    if (field.role() == Role.ROUTING || field.role() == Role.START) {
      interruptRecordings();
    }
    recovery.write(type(), field, value);
    noteRequested(field, value);
  }

  /** Reads the board and publishes what it finds. Call this on the bus thread. */
  void refresh() {
    Registers before = status.settings();
    read(true);
    Registers after = status.settings();
    if (before != null
        && after != null
        && !before.isFreshFromReset()
        && after.isFreshFromReset()
        && leases.procedure() == null) {
      report("reset from outside, or power-cycled");
    }
  }

  /** Shows why the board cannot be restored, or with "" stops showing it. */
  void showRestoreFailure(String reason) {
    if (!reason.isEmpty()) {
      restoreFailure = "cannot put the settings back: " + reason;
      report(restoreFailure);
    } else if (!restoreFailure.isEmpty()) {
      dismiss(restoreFailure);
      restoreFailure = "";
    }
  }

  synchronized void goOffline(String reason) {
    publish(new BoardStatus(null, null, reason, status.filterTorn(), status.ramHalfWritten()));
  }

  private CompletableFuture<Boolean> request(BusOwner.Step change) {
    return owner.submit(
        () -> {
          try {
            leases.requireIdle();
            change.run();
          } catch (IOException e) {
            read(true);
            report(Failures.reason(e));
            throw e;
          }
          dismiss(status.error());
          read(true);
          if (!status.isOnline()) {
            throw new BoardException(status.error());
          }
          return true;
        });
  }

  /** What starts or routes either board can also leave a seam in the other's recording. */
  private void interruptRecordings() {
    pair.adc().noteInterruption();
    pair.dac().noteInterruption();
  }

  private void noteRequested(Field field, int value) {
    observers.forEach(observer -> observer.requested(field, value));
  }

  /** A board that cannot be read, for whatever reason, goes offline and shows no stale value. */
  private void read(boolean resetIsNews) {
    try {
      goOnline(board.readAll(), resetIsNews);
    } catch (IOException e) {
      goOffline(Failures.reason(e));
    } catch (InternalError e) {
      goOffline(Failures.reason(BusException.mappingFault()));
    } catch (RuntimeException e) {
      owner.logBug(e);
      goOffline(Failures.reason(e));
    }
  }

  private synchronized void goOnline(Registers registers, boolean resetIsNews) {
    if (hasRecordedSince(status.registers(), registers)) {
      recovery.noteRamReplaced(type());
    }
    Registers settings = recovery.settings(type(), registers);
    if (settings.isFreshFromReset()
        && (!status.isOnline() || (resetIsNews && !settings.equals(status.settings())))) {
      observers.forEach(Observer::foundFresh);
    }
    publish(
        new BoardStatus(
            registers,
            settings,
            status.isOnline() ? status.error() : "",
            isFilterTorn(registers),
            recovery.isRamHalfWritten(type())));
  }

  private boolean isFilterTorn(Registers registers) {
    Registers held = board.settingsOf(registers);
    return type() == BoardType.ADC
        && !Arrays.equals(held.taps(), held.with(recovery.due().settings(type())).taps());
  }

  /** What is recorded under a lease does not count, because its holder may write the RAM again. */
  private boolean hasRecordedSince(@Nullable Registers before, Registers now) {
    return before != null
        && before.isSetToRecord()
        && now.isSetToRecord()
        && before.get(Field.STOP_ADDR) != now.get(Field.STOP_ADDR)
        && leases.isIdle();
  }

  private void publish(BoardStatus next) {
    if (next.equals(status)) {
      return;
    }
    StatusLog.changes(type(), everPublished ? status : null, next);
    everPublished = true;
    status = next;
    for (Consumer<BoardStatus> listener : listeners) {
      try {
        listener.accept(next);
      } catch (RuntimeException e) {
        owner.logBug(e); // One faulty listener must not leave the others with stale values.
      }
    }
  }
}
