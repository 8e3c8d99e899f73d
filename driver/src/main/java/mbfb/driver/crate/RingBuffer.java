package mbfb.driver.crate;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.BoardPair;
import mbfb.driver.BoardRam;
import mbfb.driver.Commute;
import mbfb.driver.Failures;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.Pause;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.SampleFormat;
import mbfb.driver.bus.BusOwner;
import mbfb.driver.recovery.BoardLease;
import mbfb.driver.recovery.LeaseManager;
import mbfb.driver.recovery.Recovery;

/**
 * One board's RAM as turns of samples. Captures and loads block the calling thread and run one at a
 * time, while register requests go on. An interrupt, or an abort of their lease, ends them within
 * one chunk. A failure also shows in the board's status.
 */
public final class RingBuffer {
  /** A crate that is simulated behind a mapped file needs a moment to notice a freeze. */
  private static final int READ_ATTEMPTS = 3;

  private static final int SETTLE_MILLIS = 20;

  private final LiveBoard live;
  private final Board board;
  private final BoardRam ram;
  private final Recovery recovery;
  private final LeaseManager leases;
  private final SampleFormat format;
  private final Lock transfer = new ReentrantLock(true);
  private final List<Consumer<Capture>> listeners = new CopyOnWriteArrayList<>();
  private volatile int bunchOffset;

  /** Guarded by {@link #transfer}. */
  private String lastFailure = "";

  RingBuffer(
      LiveBoard live, BoardSetup setup, BoardPair pair, Recovery recovery, LeaseManager leases) {
    this.live = live;
    this.recovery = recovery;
    this.leases = leases;
    board = pair.board(live.type());
    ram = pair.ram(live.type());
    format = setup.format();
    bunchOffset = setup.bunchOffset();
  }

  /** The listener gets every capture, on the capturing thread, before {@link #capture} returns. */
  public void addListener(Consumer<Capture> listener) {
    listeners.add(listener);
  }

  /** Refuses if the place of the RAM is not configured, or the board is offline. */
  public void requireReachable() throws RefusedException {
    board.requireRam();
    live.requireOnline();
  }

  /** Whether the place of the RAM is configured. */
  public boolean hasRam() {
    return board.address().ramOffset().isPresent();
  }

  /** Refuses a load that is not whole turns, or does not fit. */
  public static void checkLoadLength(int samples) throws RefusedException {
    if (samples == 0
        || samples % Machine.BUNCHES != 0
        || samples > RamLayout.MAX_TURNS * Machine.BUNCHES) {
      throw new RefusedException(
          "%d samples are not 1..%d turns of %d"
              .formatted(samples, RamLayout.MAX_TURNS, Machine.BUNCHES));
    }
  }

  public int bunchOffset() {
    return bunchOffset;
  }

  /** Changes {@link BoardSetup#bunchOffset} for later captures and loads. */
  public void setBunchOffset(int offset) {
    bunchOffset = Math.floorMod(offset, Machine.BUNCHES);
  }

  /**
   * Reads the buffer. A recording board first fills it with turns that are newer than this call, is
   * frozen for the reading, and then records again. Any other board is read as it stands, with no
   * write.
   */
  public Capture capture() throws IOException {
    try (BoardLease lease = leases.shared("a capture")) {
      return transfer(
          () -> {
            if (!recovery.due().settings(board.type()).isEmpty()) {
              // A board that is still frozen from the last capture would give its old turns again.
              lease.run((adc, dac) -> {});
              if (!recovery.due().settings(board.type()).isEmpty()) {
                throw new BoardException(live.status().error());
              }
            }
            if (!WrapWatch.await(board, lease, () -> freeze(lease))) {
              lease.keepFrozen(board.type());
            }
            Capture capture = read(lease);
            lease.close(); // The board records again while the listeners analyse.
            return publish(capture);
          });
    }
  }

  /** Reads a buffer that the caller has frozen under this lease, and tells the listeners. */
  public Capture captureFrozen(BoardLease lease) throws IOException {
    return transfer(() -> publish(read(lease)));
  }

  /**
   * Writes an operator's turns into the RAM, reads them back, and sets the last address so that
   * playback repeats just them. A board that passes and records is left passing only.
   */
  public void load(byte[] samples) throws IOException {
    try (BoardLease lease = leases.shared("a load")) {
      transfer(
          () -> {
            checkLoadLength(samples.length);
            stopRecording(lease);
            lease.run((adc, dac) -> live.writeNow(Field.LAST_ADDR, lastAddress(samples)));
            store(samples);
            return true;
          });
    }
  }

  /**
   * Loads turns for a procedure that has this lease, and has made sure that the board does not
   * record.
   */
  public void load(BoardLease lease, byte[] samples) throws IOException {
    lease.run((adc, dac) -> board.write(Field.LAST_ADDR, lastAddress(samples)));
    store(samples);
  }

  /**
   * Returns one turn of the RAM in address order, even while it records. Call this on the bus
   * thread.
   */
  public byte[] peek(int turn) throws IOException {
    return format.decode(board.peekRam(turn * RamLayout.WORDS_PER_TURN, RamLayout.WORDS_PER_TURN));
  }

  private <T> T transfer(BusOwner.Task<T> job) throws IOException {
    try {
      transfer.lockInterruptibly();
    } catch (InterruptedException e) {
      throw Pause.aborted();
    }
    try {
      requireReachable();
      T result = job.run();
      live.dismiss(lastFailure);
      return result;
    } catch (InterruptedIOException aborted) {
      throw aborted;
    } catch (IOException e) {
      lastFailure = Failures.reason(e);
      live.report(lastFailure);
      throw e;
    } finally {
      transfer.unlock();
    }
  }

  private Capture publish(Capture capture) {
    listeners.forEach(listener -> listener.accept(capture));
    return capture;
  }

  private void freeze(BoardLease lease) throws IOException {
    if (board.read(Field.CLOCK_LOCK) == 0) {
      throw new BoardException("no capture without clock lock");
    }
    lease.freeze(board.type());
  }

  private Capture read(BoardLease lease) throws IOException {
    for (int attempt = 1; ; attempt++) {
      Instant time = Instant.now();
      Registers before =
          lease.call(() -> board.readSettings().with(recovery.originalRouting(board.type())));
      int[] image = ram.read(0, before.get(Field.LAST_ADDR) + 1);
      Registers after = lease.call(board::readAll);
      if (after.get(Field.STOP_ADDR) == before.get(Field.STOP_ADDR)
          && after.get(Field.LAST_ADDR) == before.get(Field.LAST_ADDR)) {
        return new Capture(time, before, image, ram.oldest(before), bunchOffset, format);
      }
      if (attempt == READ_ATTEMPTS || after.isSetToRecord() || after.isFreshFromReset()) {
        throw new BoardException("stop address moved: capture discarded");
      }
      Pause.millis(SETTLE_MILLIS);
    }
  }

  private void stopRecording(BoardLease lease) throws IOException {
    Registers settings = lease.call(() -> recovery.settings(board.type(), board.readAll()));
    if (!settings.isSetToRecord()) {
      return;
    }
    if (!settings.commute().passes()) {
      throw new RefusedException("recording would overwrite the load: change COMMUTE first");
    }
    lease.run((adc, dac) -> live.writeNow(Field.COMMUTE, Commute.PASS.bits()));
    Pause.millis(SETTLE_MILLIS);
  }

  private void store(byte[] samples) throws IOException {
    int offset = bunchOffset;
    byte[] raw = new byte[samples.length];
    for (int i = 0; i < samples.length; i++) {
      raw[(i + offset) % raw.length] = samples[i];
    }
    ram.write(0, format.encode(raw));
    ram.setOldest(offset);
  }

  private static int lastAddress(byte[] samples) {
    return RamLayout.lastAddress(samples.length / Machine.BUNCHES);
  }
}
