package mbfb.sim;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Comparator;
import mbfb.driver.BoardType;
import mbfb.driver.Register;

/**
 * Keeps a board's registers in step with their words in a shared file. A write to memory cannot be
 * observed directly, so a word that has changed since it was last read counts as written. The
 * caller holds the crate's lock.
 */
final class RegisterMirror {
  private static final VarHandle WORD =
      MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  private final SimBoard board;
  private final ByteBuffer space;

  /**
   * The registers' offsets. The control register and then the trigger come last, because they act
   * on what the others hold.
   */
  private final int[] offsets;

  private final int[] known;
  private final int[] seen;

  /** {@code space} is the board's part of the file. */
  RegisterMirror(SimBoard board, BoardType type, ByteBuffer space) {
    this.board = board;
    this.space = space;
    offsets =
        Register.of(type).stream()
            .filter(register -> register != Register.STOP_ADDR) // RingRam writes this one.
            .sorted(
                Comparator.comparing((Register register) -> register == Register.DELAY_TRIGGER)
                    .thenComparing(register -> register == Register.CONTROL))
            .mapToInt(Register::offset)
            .toArray();
    known = new int[offsets.length];
    seen = new int[offsets.length];
    for (int i = 0; i < offsets.length; i++) {
      known[i] = board.read(offsets[i]);
      WORD.setVolatile(space, offsets[i], known[i]);
    }
  }

  /** Reads the file's words, and returns whether any has been written. */
  boolean look() {
    boolean written = false;
    for (int i = offsets.length - 1; i >= 0; i--) {
      seen[i] = (int) WORD.getVolatile(space, offsets[i]);
      written |= seen[i] != known[i];
    }
    return written;
  }

  void takeWrites() {
    for (int i = 0; i < offsets.length; i++) {
      if (seen[i] != known[i]) {
        known[i] = seen[i];
        board.write(offsets[i], seen[i]);
      }
    }
  }

  /**
   * Copies the firmware's changes to the file. It never overwrites a write that the board has not
   * yet taken.
   */
  void publish() {
    for (int i = 0; i < offsets.length; i++) {
      publish(i);
    }
  }

  /** Publishes only the status, which has the lowest offset. A turn changes no other register. */
  void publishStatus() {
    publish(0);
  }

  private void publish(int i) {
    int word = board.read(offsets[i]);
    if (word != known[i] && WORD.compareAndSet(space, offsets[i], known[i], word)) {
      known[i] = word;
    }
  }
}
