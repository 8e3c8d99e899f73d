package mbfb.driver.crate;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import mbfb.driver.AdcBoard;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.DacBoard;
import mbfb.driver.Field;
import mbfb.driver.Registers;
import mbfb.driver.bus.BusException;
import org.jspecify.annotations.Nullable;

/** Both boards, watched through one bus. Opening, watching and closing write nothing to them. */
public final class Crate implements AutoCloseable {
  private static final int CLOSE_WAIT_SECONDS = 5;

  /** A few register accesses that nothing may come between. */
  public interface Sequence {
    void run(AdcBoard adc, DacBoard dac) throws IOException;
  }

  /** A long job, made of {@link #run} sequences, captures and pauses. */
  public interface Procedure {
    void run() throws IOException;
  }

  /** A {@link Procedure} with a result. */
  public interface Measurement<T> {
    T run() throws IOException;
  }

  private final CrateSetup setup;
  private final BusOwner owner = new BusOwner();
  private final AdcBoard adcBoard;
  private final DacBoard dacBoard;
  private final LiveBoard adc;
  private final LiveBoard dac;
  private final List<LiveBoard> boards;

  /** Touches no hardware: the boards are offline until {@link #open}. */
  public Crate(CrateSetup setup) {
    this.setup = setup;
    adcBoard = new AdcBoard(owner.bus(), setup.adc().address());
    dacBoard = new DacBoard(owner.bus(), setup.dac().address());
    adc = new LiveBoard(adcBoard, setup.adc(), owner);
    dac = new LiveBoard(dacBoard, setup.dac(), owner);
    boards = List.of(adc, dac);
  }

  /**
   * Lets captures and procedures leave notes in the boards' locks, so that the next process can
   * undo one in which this process is killed. That is the only write that opening can cause. Call
   * it before {@link #open}.
   */
  public void recoverThrough(BoardLocks locks) throws IOException {
    for (LiveBoard board : boards) {
      Optional<LockFile> file = locks.file(board.type());
      if (file.isPresent()) {
        board.freeze().keepNotesIn(file.get());
        board.wayBack().keepNotesIn(file.get());
      }
    }
  }

  /** Opens the bus, once, and returns when each board has been read or found missing. */
  public void open() throws BusException {
    owner.start(
        setup.openBus(),
        () -> boards.forEach(LiveBoard::poll),
        reason -> boards.forEach(board -> board.goOffline(reason)));
  }

  public BusCounts busCounts() {
    return owner.bus().counts();
  }

  public LiveBoard board(BoardType type) {
    return type == BoardType.ADC ? adc : dac;
  }

  /**
   * Runs a sequence on the bus's thread, and returns once both boards' listeners have seen what it
   * did. Outside {@link #runAlone} it must leave the commute modes alone, which a capture may hold.
   */
  public void run(Sequence sequence) throws IOException {
    owner.run(
        () -> {
          long writes = owner.writes();
          try {
            sequence.run(adcBoard, dacBoard);
          } finally {
            if (owner.writes() != writes) {
              owner.noteRecordingChange();
            }
            boards.forEach(LiveBoard::refresh);
          }
        });
  }

  /**
   * Like {@link #run}, but without the reading of both boards afterwards, for a caller that is
   * racing the beam. The listeners see any change at the next poll.
   */
  public void runWithoutRefresh(Sequence sequence) throws IOException {
    owner.run(() -> sequence.run(adcBoard, dacBoard));
  }

  /** The name of the procedure that has the boards to itself; null if none has. */
  public @Nullable String procedure() {
    return adc.reservedFor();
  }

  /**
   * Runs a procedure on the calling thread, with the boards to itself: other threads' captures and
   * loads wait, the requests of {@link LiveBoard} are refused, and {@link BoardStatus#settings}
   * stand still until the end.
   *
   * @param name what to call it in a refusal
   */
  public void runAlone(String name, Procedure procedure) throws IOException {
    callAlone(
        name,
        () -> {
          procedure.run();
          return true;
        });
  }

  /** Like {@link #runAlone}, with a result. */
  public <T> T callAlone(String name, Measurement<T> procedure) throws IOException {
    boards.forEach(board -> board.ring().lock().lock());
    try {
      owner.run(() -> boards.forEach(LiveBoard::refresh));
      boards.forEach(board -> board.reserve(name));
      return procedure.run();
    } finally {
      boards.forEach(board -> board.reserve(null));
      owner
          .submit(
              () -> {
                boards.forEach(LiveBoard::refresh);
                return true;
              })
          .exceptionally(leftToThePoll -> false)
          .join();
      boards.forEach(board -> board.ring().lock().unlock());
    }
  }

  /**
   * For a procedure: unless it calls {@link #forgetWayBack}, each board gets these filter, delay,
   * length and routing settings once it answers and the procedure is over, or at the next start.
   *
   * @param leaveOpen whether it would be unsafe to let the DAC's output reach the beam again
   */
  public void noteWayBack(Registers adcFound, Registers dacFound, boolean leaveOpen)
      throws IOException {
    Map<Field, Integer> open = Map.of(Field.COMMUTE, Commute.RECORD.bits(), Field.FPDP_RESET, 0);
    // On the bus's thread, since an abort's interrupt would close the lock file.
    owner.run(
        () -> {
          adc.wayBack().note(adcFound);
          dac.wayBack().note(leaveOpen ? dacFound.with(open) : dacFound);
        });
  }

  /** Gives one board the noted settings now, and keeps the note. */
  public void takeWayBack(BoardType type) throws IOException {
    owner.run(board(type).wayBack()::write);
  }

  public void forgetWayBack() throws IOException {
    owner.run(
        () -> {
          adc.wayBack().forget();
          dac.wayBack().forget();
        });
  }

  /** The delay that the boards were started with, if it has been changed since. */
  public OptionalInt delayAtStart() {
    return adcBoard.delayAtStart();
  }

  BusOwner owner() {
    return owner;
  }

  /** Gives a capture or procedure in progress a few seconds to put its settings back. */
  @Override
  public void close() {
    List<Lock> held =
        boards.stream().map(board -> board.ring().lock()).filter(Crate::tryLock).toList();
    owner.close();
    held.forEach(Lock::unlock);
  }

  private static boolean tryLock(Lock lock) {
    try {
      return lock.tryLock(CLOSE_WAIT_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }
}
