package mbfb.driver.crate;

import java.io.IOException;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import mbfb.driver.BoardException;
import mbfb.driver.BoardPair;
import mbfb.driver.BoardType;
import mbfb.driver.Failures;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.HiddenState;
import mbfb.driver.Registers;
import mbfb.driver.Sequence;
import mbfb.driver.bus.BusCounts;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.BusOwner;
import mbfb.driver.recovery.BoardLease;
import mbfb.driver.recovery.LeaseManager;
import mbfb.driver.recovery.Recovery;
import mbfb.driver.recovery.RecoveryJournal;

/**
 * Both boards, watched through one bus from {@link #open} to {@link #close}. Any thread may use a
 * crate.
 *
 * <p>Opening, watching and closing write nothing to the boards, with one exception: whatever an
 * unfinished lease has left changed is put back, including that of a process that was killed.
 */
public final class Crate implements AutoCloseable {
  private static final int CLOSE_WAIT_SECONDS = 5;

  private final CrateSetup setup;
  private final BusOwner owner = new BusOwner();
  private final BoardPair pair;
  private final Recovery recovery;
  private final LeaseManager leases;
  private final LiveBoard adc;
  private final LiveBoard dac;
  private volatile HiddenState inherited = HiddenState.NONE;

  /** Touches no hardware: the boards are offline until {@link #open}. */
  public Crate(CrateSetup setup) {
    this.setup = setup;
    pair = new BoardPair(owner, setup.adc().address(), setup.dac().address());
    recovery = new Recovery(pair);
    leases = new LeaseManager(pair, recovery, this::refresh);
    adc = new LiveBoard(BoardType.ADC, setup, pair, recovery, leases);
    dac = new LiveBoard(BoardType.DAC, setup, pair, recovery, leases);
  }

  /** Takes over what an earlier process left unfinished. Call this before {@link #open}. */
  public void useJournal(RecoveryJournal journal) {
    inherited = journal.entry().hidden();
    recovery.useJournal(journal);
  }

  /** Returns what the last process knew about the ADC, whether or not it still holds. */
  public HiddenState inheritedState() {
    return inherited;
  }

  /** Opens the bus, once, and returns when each board has been read or found missing. */
  public void open() throws BusException {
    owner.start(
        setup.openBus(),
        this::refresh,
        reason -> {
          adc.goOffline(reason);
          dac.goOffline(reason);
        });
  }

  /**
   * Leaves the boards alone between jobs from now on. The poll is all that follows the computer's
   * clock, so without it a simulated crate whose time passes with the bus repeats itself exactly.
   */
  public void stopPolling() {
    owner.stopPolling();
  }

  public Firmware firmware() {
    return setup.firmware();
  }

  /** See {@link BusOwner#setRealTimePriority}. */
  public void setRealTimePriority(int priority) throws IOException {
    owner.setRealTimePriority(priority);
  }

  /** Returns the crate's clock, which on a simulated crate shows simulated time. */
  public long nanoTime() {
    return setup.bridge().nanoTime();
  }

  public BusCounts busCounts() {
    return owner.counts();
  }

  public LiveBoard board(BoardType type) {
    return type == BoardType.ADC ? adc : dac;
  }

  /** Returns the one way to have the boards changed for a while. */
  public LeaseManager leases() {
    return leases;
  }

  /** Lends both boards to a procedure. See {@link LeaseManager#exclusive}. */
  public BoardLease lease(String procedure) throws IOException {
    return leases.exclusive(procedure, List.of(BoardType.values()));
  }

  /** Runs a sequence that only reads on the bus thread. Whatever writes needs a lease. */
  public void inspect(Sequence sequence) throws IOException {
    owner.run(() -> sequence.run(pair.adc(), pair.dac()));
  }

  /**
   * Stops both boards as soon as the bus is free, whoever has them, and aborts any capture or
   * procedure. The DAC stops first, and either board stops even if the other does not answer. A
   * post-mortem that is being read carries on, because stopping does not harm it.
   *
   * @return completes when the boards are stopped and the aborted jobs have ended
   */
  public CompletableFuture<?> stop() {
    List.of(BoardType.values()).forEach(recovery::noteStop);
    CompletableFuture<?> aborted = leases.abort(false);
    CompletableFuture<?> stopped =
        owner.submit(
            () -> {
              try {
                disable(BoardType.DAC);
              } finally {
                try {
                  disable(BoardType.ADC);
                } finally {
                  refresh();
                }
              }
              return true;
            });
    return CompletableFuture.allOf(aborted, stopped);
  }

  /**
   * Returns the delay that the boards were started with, if {@link Field#DELAY} has changed since.
   */
  public OptionalInt delayInForce() {
    return pair.adc().hiddenState().delayInForce();
  }

  /** Returns a count that rises whenever either board may have numbered the bunches anew. */
  public int renumberings() {
    return pair.adc().renumberings() + pair.dac().renumberings();
  }

  /**
   * Writes one setting, or with {@link Field#RESET} resets a board, for a command that does not
   * {@link #open} the crate. It restores nothing, but the journal learns of the write, so that the
   * next IOC's restore does not undo it.
   *
   * @return the board's settings afterwards
   */
  public Registers writeOnce(BoardType type, Field field, int value) throws IOException {
    owner.start(setup.openBus(), () -> {}, reason -> {});
    return owner.call(
        () -> {
          pair.board(type).readAll(); // This drops a hidden state that no longer holds.
          if (field != Field.RESET) {
            recovery.write(type, field, value);
          } else if (value != 0) {
            recovery.reset(type);
          }
          return pair.board(type).readSettings();
        });
  }

  BoardPair pair() {
    return pair;
  }

  /** Aborts any capture or procedure, and gives it a few seconds to put its settings back. */
  @Override
  public void close() {
    leases
        .abort(true)
        .thenApply(done -> true)
        .completeOnTimeout(false, CLOSE_WAIT_SECONDS, TimeUnit.SECONDS)
        .join();
    owner.close();
  }

  private void disable(BoardType type) throws BoardException {
    try {
      recovery.write(type, Field.ACQ_ENABLE, 0);
    } catch (IOException e) {
      throw new BoardException("cannot stop the " + type + ": " + e.getMessage(), e);
    }
  }

  /** Restores what is due, and then reads and publishes both boards. This is also the poll. */
  private void refresh() {
    String failure = "";
    try {
      recovery.restoreDue();
    } catch (IOException e) {
      failure = Failures.reason(e);
    } catch (RuntimeException e) {
      owner.logBug(e);
      failure = Failures.reason(e);
    }
    for (LiveBoard board : List.of(adc, dac)) {
      board.refresh();
      board.showRestoreFailure(recovery.due().settings(board.type()).isEmpty() ? "" : failure);
    }
  }
}
