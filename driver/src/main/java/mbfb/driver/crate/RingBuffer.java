package mbfb.driver.crate;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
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

  /** Such a crate may also record this much after a freeze has been written. */
  private static final int LATE_WORDS = 64 * RamLayout.WORDS_PER_TURN;

  private final LiveBoard live;
  private final Board board;
  private final BoardRam ram;
  private final Recovery recovery;
  private final LeaseManager leases;
  private final SampleFormat format;
  private final boolean readWhileRecording;
  private final Lock transfer = new ReentrantLock(true);
  private final List<Consumer<Capture>> listeners = new ArrayList<>();
  private volatile int bunchOffset;

  /** Guarded by {@link #transfer}. */
  private String lastFailure = "";

  RingBuffer(
      LiveBoard live, CrateSetup setup, BoardPair pair, Recovery recovery, LeaseManager leases) {
    this.live = live;
    this.recovery = recovery;
    this.leases = leases;
    board = pair.board(live.type());
    ram = pair.ram(live.type());
    format = setup.board(live.type()).format();
    readWhileRecording = setup.firmware().readWhileRecording();
    bunchOffset = setup.board(live.type()).bunchOffset();
  }

  /**
   * The listener gets every capture, one at a time and on the capturing thread, before {@link
   * #capture} returns.
   */
  public void addListener(Consumer<Capture> listener) {
    synchronized (listeners) {
      listeners.add(listener);
    }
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
    Capture capture;
    try (BoardLease lease = leases.shared("a capture")) {
      capture = transfer(() -> freezeAndRead(lease));
    }
    return publish(capture); // The board records again while the listeners analyse.
  }

  /** Reads a buffer that the caller has frozen under this lease, and tells the listeners. */
  public Capture captureFrozen(BoardLease lease) throws IOException {
    return publish(
        transfer(
            () -> {
              recovery.requireWholeRam(board.type());
              return read(lease, Integer.MAX_VALUE, true);
            }));
  }

  /**
   * Reads a buffer that the caller has frozen under this lease, and tells nobody.
   *
   * @param turns how many of the newest turns the capture is to have, at most
   * @param whole whether to read the rest of the RAM too. Only such a capture may be published.
   */
  public Capture readFrozen(BoardLease lease, int turns, boolean whole) throws IOException {
    return transfer(() -> read(lease, turns, whole));
  }

  /**
   * Says where a frozen recording ended, after the board was restarted without recording. The
   * manual does not promise that the stop address survives a start.
   */
  public void noteStop(BoardLease lease, int stop) throws IOException {
    int now = lease.call(() -> board.read(Field.STOP_ADDR));
    if (now < stop || now > stop + LATE_WORDS) {
      ram.setOldest((stop + 1) * RamLayout.SAMPLES_PER_WORD);
    }
  }

  /**
   * Writes an operator's turns into the RAM, reads them back, and sets the last address so that
   * playback repeats just them. A board that passes and records is left passing only. A load that
   * fails or is aborted is not undone; see {@link Recovery#load}.
   */
  public void load(byte[] samples) throws IOException {
    try (BoardLease lease = leases.shared("a load")) {
      transfer(
          () -> {
            checkLoadLength(samples.length);
            stopRecording(lease);
            recovery.load(
                board.type(),
                () -> {
                  lease.run((adc, dac) -> live.writeNow(Field.LAST_ADDR, lastAddress(samples)));
                  store(samples);
                });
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

  SampleFormat format() {
    return format;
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

  /** Gives the listeners a capture from {@link #readFrozen}, and returns it. */
  @CanIgnoreReturnValue
  public Capture publish(Capture capture) {
    synchronized (listeners) {
      listeners.forEach(listener -> listener.accept(capture));
    }
    return capture;
  }

  private Capture freezeAndRead(BoardLease lease) throws IOException {
    if (isStillFrozen()) {
      lease.run((adc, dac) -> {}); // The refresh tries again to let it record.
      if (isStillFrozen()) {
        throw new BoardException(live.status().error());
      }
    }
    if (WrapWatch.await(board, lease, () -> freeze(lease))) {
      recovery.noteRamReplaced(board.type());
    } else {
      recovery.requireWholeRam(board.type());
      lease.keepFrozen(board.type());
    }
    return read(lease, Integer.MAX_VALUE, true);
  }

  /** A board that is still frozen from the last capture would give its old turns again. */
  private boolean isStillFrozen() {
    return !recovery.due().settings(board.type()).isEmpty();
  }

  private void freeze(BoardLease lease) throws IOException {
    if (board.read(Field.CLOCK_LOCK) == 0) {
      throw new BoardException("no capture without clock lock");
    }
    lease.freeze(board.type());
  }

  private Capture read(BoardLease lease, int turns, boolean whole) throws IOException {
    for (int attempt = 1; ; attempt++) {
      Instant time = Instant.now();
      Registers now = lease.call(board::readSettings);
      requireNotPlaying(now);
      Registers before = now.with(recovery.originalRouting(board.type()));
      int words = before.get(Field.LAST_ADDR) + 1;
      int oldest = ram.oldest(before);
      // Two more turns make up for the parts of a turn at both ends.
      int count = whole ? words : (int) Math.min(words, (turns + 2L) * RamLayout.WORDS_PER_TURN);
      int first = whole ? 0 : Math.floorMod(oldest / RamLayout.SAMPLES_PER_WORD - count, words);
      int[] image = readAround(first, count, words);

      Registers after = lease.call(board::readAll);
      if (after.get(Field.STOP_ADDR) == before.get(Field.STOP_ADDR)
          && after.get(Field.LAST_ADDR) == before.get(Field.LAST_ADDR)
          && (readWhileRecording || readsTheSameAgain(image, first))) {
        return new Capture(time, before, image, oldest, turns, bunchOffset, format);
      }
      if (attempt == READ_ATTEMPTS || after.isSetToRecord() || after.isFreshFromReset()) {
        throw new BoardException("stop address moved: capture discarded");
      }
      Pause.millis(SETTLE_MILLIS);
    }
  }

  /** Returns an image of the buffer in which this many words from an address on have been read. */
  private int[] readAround(int first, int count, int words) throws IOException {
    if (count == words) {
      return ram.read(0, words);
    }
    int[] image = new int[words];
    int beforeWrap = Math.min(count, words - first);
    System.arraycopy(ram.read(first, beforeWrap), 0, image, first, beforeWrap);
    System.arraycopy(ram.read(0, count - beforeWrap), 0, image, 0, count - beforeWrap);
    return image;
  }

  /** Shows whether the first words were read too early, while the RAM was still busy. */
  private boolean readsTheSameAgain(int[] image, int first) throws IOException {
    Pause.millis(1);
    int count = Math.min(RamLayout.WORDS_PER_TURN, image.length - first);
    return Arrays.equals(ram.read(first, count), Arrays.copyOfRange(image, first, first + count));
  }

  private void requireNotPlaying(Registers now) throws RefusedException {
    if (!readWhileRecording && now.isEnabled() && now.commute() == Commute.PLAY) {
      throw new RefusedException(
          "this firmware's RAM is out of reach while it plays: change COMMUTE first");
    }
  }

  private void stopRecording(BoardLease lease) throws IOException {
    Registers settings = lease.call(() -> recovery.settings(board.type(), board.readAll()));
    requireNotPlaying(settings);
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
