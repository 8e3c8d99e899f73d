package mbfb.driver.recovery;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import mbfb.driver.AdcBoard;
import mbfb.driver.BoardException;
import mbfb.driver.BoardPair;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.Role;
import mbfb.driver.bus.BusOwner;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * The settings that are still to be put back. They are those that leases have borrowed, in this
 * process or in one that was killed, and the journal always mirrors them. A setting whose lease has
 * ended without restoring it is <em>due</em>, and {@link #restoreDue} writes it as soon as its
 * board answers.
 *
 * <p>Methods that throw {@link IOException} use the bus, and must be called on the bus thread. Any
 * thread may call the others.
 */
public final class Recovery {
  /** What to tell an operator while {@link #isRamHalfWritten}. */
  public static final String HALF_WRITTEN_RAM = "RAM half written: load it again";

  private static final Logger LOG = LogManager.getLogger(Recovery.class);

  private final BoardPair boards;

  // Guarded by this object's lock, which is never held during a bus access.
  private final Map<BoardLease, CrateSnapshot> borrowed = new HashMap<>();
  private RecoveryJournal journal = RecoveryJournal.inMemory();
  private CrateSnapshot pending = CrateSnapshot.EMPTY;
  private boolean amended;
  private final Set<BoardType> halfWritten = EnumSet.noneOf(BoardType.class);
  private final Set<BoardType> loading = EnumSet.noneOf(BoardType.class);

  public Recovery(BoardPair boards) {
    this.boards = boards;
  }

  /** Takes over what a journal holds, and keeps it up to date. Call this before the bus opens. */
  public synchronized void useJournal(RecoveryJournal opened) {
    journal = opened;
    pending = opened.entry().pending();
    halfWritten.addAll(opened.entry().halfWrittenRams());
    boards.adc().adopt(opened.entry().hidden());
  }

  /**
   * Returns what an operator has set, given a reading of a board. That is the reading without the
   * passing changes of leases, and it is what setpoints show and what is saved.
   */
  public synchronized Registers settings(BoardType board, Registers reading) {
    CrateSnapshot original = RestorePlan.afterReset(pending, board, reading);
    Registers settings = boards.board(board).settingsOf(reading).with(original.settings(board));
    return board == ADC && original.coversTaps() ? settings.withMuted(original.muted()) : settings;
  }

  /**
   * Returns the routing that a lease has replaced on a board, which is nothing if there is none.
   */
  public synchronized Map<Field, Integer> originalRouting(BoardType board) {
    return pending.only(Role.ROUTING).settings(board);
  }

  /**
   * Writes an operator's setting, so that no later restore undoes it. A routing that a capture has
   * borrowed ends that capture's freeze in the same write.
   */
  public void write(BoardType board, Field field, int value) throws IOException {
    if (field == Field.COMMUTE && value == Commute.PLAY.bits()) {
      requireWholeRam(board);
    }
    Map<Field, Integer> settings = new HashMap<>();
    if (originalRouting(board).containsKey(field)) {
      settings.putAll(originalRouting(board));
    }
    settings.put(field, value);
    if (field == Field.ACQ_ENABLE && value == 0) {
      noteStop(board);
    }
    boards.board(board).write(settings);
    amend(board, Map.of(field, value));
  }

  /**
   * Notes an operator's stop before the board is written, so that no restore starts it again even
   * if the board or the bus does not answer now.
   */
  public void noteStop(BoardType board) {
    amend(board, Map.of(Field.ACQ_ENABLE, 0));
  }

  /**
   * Writes an operator's filter, so that no later restore undoes it. Until the last tap is written,
   * the old filter is pending, so it comes back after a failure or a kill.
   */
  public void writeTaps(int[] taps) throws IOException {
    AdcBoard.checkTaps(taps);
    CrateSnapshot old = CrateSnapshot.readFilter(boards);
    synchronized (this) {
      pending = pending.extendedBy(old);
      record();
    }
    try {
      boards.adc().writeTaps(taps);
    } catch (IOException failure) {
      throw rollBack(old, failure);
    }
    forget(old);
  }

  private BoardException rollBack(CrateSnapshot filter, IOException failure) {
    try {
      restore(due().only(filter::covers), false);
      return new BoardException("FIR update rolled back: " + failure.getMessage(), failure);
    } catch (IOException again) {
      failure.addSuppressed(again);
      return new BoardException("FIR half written: " + failure.getMessage(), failure);
    }
  }

  /** Resets a board for an operator, who then expects its defaults and no restore. */
  public void reset(BoardType board) throws IOException {
    boards.board(board).reset();
    synchronized (this) {
      pending =
          pending.stopped().only((type, field) -> type != board && pending.covers(type, field));
      record();
    }
    syncJournal();
  }

  /**
   * Runs an operator's load of a RAM, on the calling thread. Unless the load returns, the RAM
   * counts as half written from then on, in this process and in the next.
   */
  public void load(BoardType board, BusOwner.Step load) throws IOException {
    synchronized (this) {
      loading.add(board);
      halfWritten.add(board);
      record();
    }
    try {
      syncJournal();
      load.run();
      noteRamReplaced(board);
    } finally {
      synchronized (this) {
        loading.remove(board);
      }
    }
  }

  /** Notes that a board's RAM has been loaded or recorded over. */
  public synchronized void noteRamReplaced(BoardType board) {
    if (halfWritten.remove(board)) {
      amended |= record();
    }
  }

  /** Whether a load or a procedure has ended in the middle of writing a board's RAM. */
  public synchronized boolean isRamHalfWritten(BoardType board) {
    return halfWritten.contains(board) && !loading.contains(board);
  }

  /** Refuses if a board's RAM is half written. */
  public void requireWholeRam(BoardType board) throws RefusedException {
    if (isRamHalfWritten(board)) {
      throw new RefusedException(HALF_WRITTEN_RAM);
    }
  }

  /** Returns the part of the pending settings that no lease holds any longer. */
  public synchronized CrateSnapshot due() {
    return pending.only(
        (board, field) -> borrowed.values().stream().noneMatch(held -> held.covers(board, field)));
  }

  /** Writes what is due, and brings the journal up to date. If this fails, call it again later. */
  public void restoreDue() throws IOException {
    CrateSnapshot due = due();
    if (!due.isEmpty()) {
      Optional<String> remark = restore(due, true);
      if (!RestorePlan.isFreeze(due)) {
        LOG.warn(
            "Put back the settings that an unfinished job had found{}",
            remark.map(text -> ", but " + text).orElse(""));
        syncJournal();
      }
    }
    boolean recorded = recordIfIdle();
    if (takeAmended() || recorded) {
      syncJournal();
    }
  }

  /** Notes that a lease may change what this snapshot covers. The first value noted is kept. */
  synchronized void borrow(BoardLease lease, CrateSnapshot found) {
    borrowed.merge(lease, found, CrateSnapshot::extendedBy);
    pending = pending.extendedBy(found);
    record();
  }

  /** Returns what is still to be put back of that which a lease has borrowed. */
  synchronized CrateSnapshot borrowedBy(BoardLease lease) {
    return pending.only(borrowed.getOrDefault(lease, CrateSnapshot.EMPTY)::covers);
  }

  /** Ends a lease. What it has neither restored nor committed becomes due. */
  synchronized void release(BoardLease lease) {
    borrowed.remove(lease);
  }

  /** Drops the pending values of the fields that a snapshot covers. */
  synchronized void forget(CrateSnapshot done) {
    pending = pending.only((board, field) -> !done.covers(board, field));
    record();
  }

  /** Waits until the journal is on the disk. */
  void syncJournal() {
    RecoveryJournal current;
    synchronized (this) {
      current = journal;
    }
    current.sync();
  }

  /**
   * Writes pending settings back, and forgets those that it has written. A board that does not
   * answer does not keep the other from being restored, unless they have to be started together.
   *
   * @param late whether the lease is over, so that anything may have happened to the boards since
   * @return why the boards are safe but not as they were found, if that is so
   */
  Optional<String> restore(CrateSnapshot snapshot, boolean late) throws IOException {
    Map<BoardType, Registers> now = new EnumMap<>(BoardType.class);
    IOException absence = null;
    for (BoardType board : snapshot.settings().keySet()) {
      try {
        now.put(board, boards.board(board).readAll());
      } catch (IOException e) {
        absence = e;
      }
    }
    if (absence != null && snapshot.covers(Role.START)) {
      // The bunch delay is unknown until both boards can be started, so no kick may reach the beam.
      Registers dac = now.get(DAC);
      if (dac != null && dac.isEnabled() && dac.commute() != Commute.RECORD) {
        boards.dac().write(Commute.RECORD.routing());
      }
      throw absence;
    }

    CrateSnapshot reachable = snapshot.only((board, field) -> now.containsKey(board));
    Optional<String> remark = writeBack(RestorePlan.of(reachable, now, late));
    forget(reachable);
    if (absence != null) {
      throw absence;
    }
    return remark;
  }

  private Optional<String> writeBack(RestorePlan plan) throws IOException {
    synchronized (this) {
      halfWritten.addAll(plan.lostRams());
    }
    try {
      plan.target().writeTo(boards);
      return plan.remark();
    } catch (SnapshotWriter.NoStartException e) {
      plan.target().stopped().writeTo(boards);
      return Optional.ofNullable(e.getMessage());
    }
  }

  /**
   * Replaces pending values by an operator's. That survives a kill at once, and a power cut after
   * the next poll.
   */
  private synchronized void amend(BoardType board, Map<Field, Integer> values) {
    Map<Field, Integer> covered = new HashMap<>(values);
    covered.keySet().removeIf(field -> !pending.covers(board, field));
    pending = pending.with(board, covered);
    if (covered.entrySet().stream()
        .anyMatch(value -> value.getKey().role() == Role.START && value.getValue() != 0)) {
      // An operator who starts a board has taken over the question of what runs.
      pending = pending.only((type, field) -> field.role() != Role.START);
    }
    amended |= record();
  }

  private synchronized boolean takeAmended() {
    boolean was = amended;
    amended = false;
    return was;
  }

  /**
   * Brings the journal up to date, unless a lease is active. A lease changes the hidden state for a
   * while, and its snapshot has the real one.
   */
  private synchronized boolean recordIfIdle() {
    return borrowed.isEmpty() && record();
  }

  @CanIgnoreReturnValue
  private synchronized boolean record() {
    return journal.write(
        new RecoveryJournal.Entry(pending, boards.adc().hiddenState(), halfWritten));
  }
}
