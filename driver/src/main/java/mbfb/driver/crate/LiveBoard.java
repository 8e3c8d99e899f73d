package mbfb.driver.crate;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import mbfb.driver.AdcBoard;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import org.jspecify.annotations.Nullable;

/**
 * A board that is read ten times a second and after every request, and that may come and go. Its
 * methods are for any thread, and only {@link #addListener} and {@link #dismiss} can wait, for the
 * listeners.
 *
 * <p>A request completes once the board holds the value and the listeners have seen it. It fails
 * with a {@link RefusedException} if nothing was written, and otherwise with another {@link
 * IOException}; either way the reason is in the status first.
 */
public final class LiveBoard {
  /** Hears why the settings change, before the listeners hear how. It must be quick. */
  public interface Observer {
    /** The board is fresh from reset, and neither {@link #reset} nor a sequence made it so. */
    void foundFresh();

    /** A request has written this value; for {@link Field#RESET}, it has reset the board. */
    void requested(Field field, int value);
  }

  private final Board board;
  private final BusOwner owner;
  private final Freeze freeze;
  private final WayBack wayBack;
  private final RingBuffer ring;
  private final List<Consumer<BoardStatus>> listeners = new CopyOnWriteArrayList<>();

  private final List<Observer> observers = new CopyOnWriteArrayList<>();

  private volatile BoardStatus status = new BoardStatus(null, null, "not read yet", false);
  private boolean everPublished;

  private volatile @Nullable String reservedFor;

  // Belongs to the bus's thread.
  private boolean filterTorn;

  LiveBoard(Board board, BoardSetup setup, BusOwner owner) {
    this.board = board;
    this.owner = owner;
    freeze = new Freeze(board);
    wayBack = new WayBack(board);
    ring = new RingBuffer(this, setup, owner);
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

  /**
   * Gives the listener the present status and then each new one, never two at once. It is mostly
   * called on the bus's thread, so it must be quick and must not wait for a request.
   */
  public synchronized void addListener(Consumer<BoardStatus> listener) {
    listeners.add(listener);
    listener.accept(status);
  }

  /** Tells the observer at once if the board is fresh from reset. */
  public synchronized void addObserver(Observer observer) {
    observers.add(observer);
    Registers settings = status.settings();
    if (settings != null && settings.isFreshFromReset()) {
      observer.foundFresh();
    }
  }

  public CompletableFuture<Boolean> write(Field field, int value) {
    return request(
        () -> {
          writeNow(field, value);
          noteRequested(field, value);
        });
  }

  /** Writes the ADC's whole filter, or none of it. */
  public CompletableFuture<Boolean> writeTaps(int[] taps) {
    return request(
        () -> {
          if (!(board instanceof AdcBoard adc)) {
            throw new RefusedException("the " + type() + " has no filter");
          }
          try {
            adc.writeTaps(taps);
            filterTorn = false;
            for (int k = 0; k < taps.length; k++) {
              noteRequested(Field.TAPS.get(k), taps[k]);
            }
          } catch (AdcBoard.TornFilterException e) {
            filterTorn = true;
            throw e;
          }
        });
  }

  public CompletableFuture<Boolean> reset() {
    return request(
        () -> {
          owner.noteRecordingChange();
          board.reset();
          freeze.forget();
          filterTorn = false;
          noteRequested(Field.RESET, 1);
          refresh();
        });
  }

  /** Shows why a request was turned down before it got here, in turn with the other requests. */
  @SuppressWarnings("FutureReturnValueIgnored") // on a hung bus there is a worse error to show
  public void reportRefusal(RefusedException refusal) {
    owner.submit(
        () -> {
          report(refusal);
          return true;
        });
  }

  /** Shows why a request failed, until one succeeds. The reason for being offline goes first. */
  synchronized void report(Throwable failure) {
    if (status.isOnline()) {
      publish(
          new BoardStatus(
              status.registers(), status.settings(), reason(failure), status.filterTorn()));
    }
  }

  /** The message of a failed request. */
  public static String reason(Throwable failure) {
    Throwable cause =
        failure instanceof CompletionException && failure.getCause() != null
            ? failure.getCause()
            : failure;
    return cause instanceof IOException
        ? String.valueOf(cause.getMessage())
        : String.valueOf(cause);
  }

  private CompletableFuture<Boolean> request(BusOwner.Step change) {
    return owner.submit(
        () -> {
          try {
            String procedure = reservedFor;
            if (procedure != null) {
              throw new RefusedException("busy: " + procedure + " is running");
            }
            change.run();
          } catch (IOException e) {
            refresh(true);
            report(e);
            throw e;
          }
          dismiss(status.error());
          refresh(true);
          if (!status.isOnline()) {
            throw new BoardException(status.error());
          }
          return true;
        });
  }

  /** Clears the error of a failed request if it is still this one. */
  public synchronized void dismiss(String reason) {
    if (status.isOnline() && status.error().equals(reason)) {
      publish(new BoardStatus(status.registers(), status.settings(), "", status.filterTorn()));
    }
  }

  /** Refuses, with the reason, if the board is offline. */
  public void requireOnline() throws RefusedException {
    BoardStatus now = status;
    if (!now.isOnline()) {
      throw new RefusedException(now.error());
    }
  }

  /** On the bus's thread, and whoever has reserved the board. */
  void writeNow(Field field, int value) throws IOException {
    Register register = field.register();
    if (register == Register.CONTROL
        || register == Register.LAST_ADDR
        || register == Register.DELAY_TRIGGER) {
      owner.noteRecordingChange();
    }
    freeze.write(field, value);
  }

  /** The routine read, in which a reset that nobody asked for can show. */
  void poll() {
    Registers before = status.registers();
    refresh(true);
    Registers after = status.registers();
    if (before == null || after == null || reservedFor != null) {
      return;
    }
    if (!before.isFreshFromReset() && after.isFreshFromReset()) {
      report(new BoardException("reset from outside, or power-cycled"));
    }
  }

  /**
   * Reads the board after the IOC's own doing, and publishes what it finds. On the bus's thread.
   */
  void refresh() {
    refresh(false);
  }

  private void noteRequested(Field field, int value) {
    observers.forEach(observer -> observer.requested(field, value));
  }

  private void refresh(boolean resetIsNews) {
    try {
      Registers registers = board.readAll();
      boolean resumed = resume(registers);
      if ((reservedFor == null && wayBack.complete()) || resumed) {
        registers = board.readAll();
      }
      goOnline(registers, resetIsNews);
    } catch (IOException e) {
      goOffline(reason(e));
    } catch (InternalError e) {
      goOffline(reason(WatchedBus.mappingFault()));
    }
  }

  private boolean resume(Registers registers) {
    try {
      return freeze.resumeIfDue(registers);
    } catch (IOException e) {
      report(new BoardException("cannot resume recording: " + e.getMessage(), e));
      return true;
    }
  }

  /** Refuses requests and holds the settings as they are now, or with null ends that. */
  void reserve(@Nullable String procedure) {
    reservedFor = procedure;
  }

  @Nullable String reservedFor() {
    return reservedFor;
  }

  Board board() {
    return board;
  }

  Freeze freeze() {
    return freeze;
  }

  WayBack wayBack() {
    return wayBack;
  }

  synchronized void goOffline(String reason) {
    publish(new BoardStatus(null, null, reason, status.filterTorn()));
  }

  private synchronized void goOnline(Registers registers, boolean resetIsNews) {
    Registers held = reservedFor == null ? null : status.settings();
    Registers settings = held != null ? held : registers.with(freeze.original());
    if (settings.isFreshFromReset()
        && (!status.isOnline() || (resetIsNews && !settings.equals(status.settings())))) {
      observers.forEach(Observer::foundFresh);
    }
    publish(
        new BoardStatus(registers, settings, status.isOnline() ? status.error() : "", filterTorn));
  }

  private void publish(BoardStatus next) {
    if (!next.equals(status)) {
      StatusLog.changes(type(), everPublished ? status : null, next);
      everPublished = true;
      status = next;
      listeners.forEach(listener -> listener.accept(next));
    }
  }
}
