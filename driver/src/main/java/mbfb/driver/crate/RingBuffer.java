package mbfb.driver.crate;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import org.jspecify.annotations.Nullable;

/**
 * One board's RAM as turns of samples. Captures and loads block the calling thread, one at a time,
 * while register requests go on. An interrupt aborts them. A failure also shows in the board's
 * status.
 */
public final class RingBuffer {
  /** A crate simulated behind a mapped file needs a moment to notice a freeze. */
  private static final int READ_ATTEMPTS = 3;

  private static final int SETTLE_MILLIS = 20;

  /** Where the oldest sample lies in a RAM that the host wrote, while nothing is recorded. */
  private record Origin(int stop, int last, int oldest) {}

  private final LiveBoard live;
  private final Board board;
  private final BusOwner owner;
  private final RamTransfer ram;
  private final boolean offsetBinary;
  private final Lock lock = new ReentrantLock(true);
  private final List<Consumer<Capture>> listeners = new CopyOnWriteArrayList<>();
  private volatile int bunchOffset;

  // Guarded by the lock.
  private @Nullable Origin origin;
  private String lastFailure = "";

  RingBuffer(LiveBoard live, BoardSetup setup, BusOwner owner) {
    this.live = live;
    this.owner = owner;
    board = live.board();
    ram = new RamTransfer(board, owner);
    offsetBinary = setup.offsetBinary();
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
   * Reads the buffer. A recording board first fills it with turns newer than this call, is frozen
   * for the reading and then records again. Any other board is read as it stands, with no write.
   */
  public Capture capture() throws IOException {
    return alone(
        () -> {
          owner.run(this::requireResumed);
          Capture capture;
          try {
            boolean frozen = WrapWatch.await(board, owner, this::freeze);
            capture = read(frozen ? READ_ATTEMPTS : 1);
          } finally {
            resume();
          }
          listeners.forEach(listener -> listener.accept(capture));
          return capture;
        });
  }

  /**
   * Writes whole turns into the RAM, reads them back, and sets the last address so that playback
   * repeats just them. A board that passes and records is left passing only.
   */
  public void load(byte[] samples) throws IOException {
    alone(
        () -> {
          checkLoadLength(samples.length);
          stopRecording();
          int offset = bunchOffset;
          write(Field.LAST_ADDR, RamLayout.lastAddress(samples.length / Machine.BUNCHES));
          ram.write(encode(samples, offset));
          setOldest(offset);
          return true;
        });
  }

  /**
   * Stops the recording at once, wherever it is and whatever a capture is doing, until {@link
   * #release}. On the bus's thread.
   *
   * @return whether the board was recording up to now
   */
  public boolean hold() throws IOException {
    requireReachable();
    Registers found = live.status().registers();
    live.freeze().setHeld(true);
    if (found == null || !found.isSetToRecord() || !live.freeze().original().isEmpty()) {
      return false;
    }
    live.freeze().begin(found);
    return true;
  }

  public boolean isHeld() {
    return live.freeze().isHeld();
  }

  /** Reads a buffer that {@link #hold} has stopped, as {@link #capture} does. */
  public Capture captureHeld() throws IOException {
    return alone(
        () -> {
          origin = live.freeze().original().isEmpty() ? origin : null;
          Capture capture = read(READ_ATTEMPTS);
          listeners.forEach(listener -> listener.accept(capture));
          return capture;
        });
  }

  /** Lets a held buffer record again, after any capture that is reading it. */
  public void release() {
    lock.lock();
    try {
      live.freeze().setHeld(false);
      resume();
    } catch (IOException leftToThePolls) {
      live.report(leftToThePolls);
    } finally {
      lock.unlock();
    }
  }

  /** One turn of the RAM in address order, even while it records. On the bus's thread. */
  public byte[] peek(int turn) throws IOException {
    byte[] samples = new byte[Machine.BUNCHES];
    ByteBuffer.wrap(samples)
        .asIntBuffer()
        .put(board.peekRam(turn * RamLayout.WORDS_PER_TURN, RamLayout.WORDS_PER_TURN));
    for (int i = 0; offsetBinary && i < samples.length; i++) {
      samples[i] ^= (byte) 0x80;
    }
    return samples;
  }

  Lock lock() {
    return lock;
  }

  RamTransfer ram() {
    return ram;
  }

  /** The index of the oldest sample: the one after the stop address, unless the host wrote it. */
  int oldest(Registers registers) {
    int stop = registers.get(Field.STOP_ADDR);
    int last = registers.get(Field.LAST_ADDR);
    if (origin != null && origin.stop() == stop && origin.last() == last) {
      return origin.oldest();
    }
    return stop >= last ? 0 : (stop + 1) * RamLayout.SAMPLES_PER_WORD;
  }

  void setOldest(int oldest) throws IOException {
    Registers registers = owner.call(board::readAll);
    origin = new Origin(registers.get(Field.STOP_ADDR), registers.get(Field.LAST_ADDR), oldest);
  }

  private <T> T alone(BusOwner.Task<T> job) throws IOException {
    try {
      lock.lockInterruptibly();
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
      lastFailure = LiveBoard.reason(e);
      live.report(e);
      throw e;
    } finally {
      lock.unlock();
    }
  }

  /** A board still frozen from the last capture would give the same old turns again. */
  private void requireResumed() throws BoardException {
    if (isHeld()) {
      return;
    }
    if (!live.freeze().original().isEmpty()) {
      live.refresh();
    }
    if (!live.freeze().original().isEmpty()) {
      throw new BoardException(live.status().error());
    }
  }

  private void write(Field field, int value) throws IOException {
    owner.run(
        () -> {
          try {
            live.writeNow(field, value);
          } finally {
            live.refresh();
          }
        });
  }

  private void freeze() throws IOException {
    Registers found = board.readAll();
    if (!found.isSet(Field.CLOCK_LOCK)) {
      throw new BoardException("no capture without clock lock");
    }
    origin = null;
    live.freeze().begin(found);
  }

  /** If this fails, the routine polls try again until the board records. */
  private void resume() throws IOException {
    live.freeze().end();
    owner.run(live::refresh);
  }

  private Capture read(int attempts) throws IOException {
    for (int attempt = 1; ; attempt++) {
      Instant time = Instant.now();
      Registers before = owner.call(() -> board.readAll().with(live.freeze().original()));
      int[] image = ram.read(before.get(Field.LAST_ADDR) + 1);
      Registers after = owner.call(board::readAll);
      if (after.get(Field.STOP_ADDR) == before.get(Field.STOP_ADDR)
          && after.get(Field.LAST_ADDR) == before.get(Field.LAST_ADDR)) {
        return new Capture(time, before, image, oldest(before), bunchOffset, offsetBinary);
      }
      if (attempt == attempts || owner.call(() -> live.freeze().original().isEmpty())) {
        throw new BoardException("stop address moved: capture discarded");
      }
      Pause.millis(SETTLE_MILLIS);
    }
  }

  private void stopRecording() throws IOException {
    Registers found = owner.call(board::readAll);
    if (!found.isSetToRecord()) {
      return;
    }
    if (!found.commute().passes()) {
      throw new RefusedException("recording would overwrite the load: change COMMUTE first");
    }
    write(Field.COMMUTE, Commute.PASS.bits());
    Pause.millis(SETTLE_MILLIS);
  }

  private int[] encode(byte[] samples, int offset) {
    byte[] raw = new byte[samples.length];
    for (int i = 0; i < samples.length; i++) {
      raw[(i + offset) % raw.length] = (byte) (offsetBinary ? samples[i] ^ 0x80 : samples[i]);
    }
    int[] image = new int[raw.length / Integer.BYTES];
    ByteBuffer.wrap(raw).asIntBuffer().get(image);
    return image;
  }
}
