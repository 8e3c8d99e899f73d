package mbfb.sim;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Comparator;
import mbfb.driver.BoardType;
import mbfb.driver.Register;

/**
 * Keeps a board's registers and their words in a shared file the same. Memory does not tell of a
 * write, so a word that has changed since the last look counts as one.
 */
final class RegisterMirror {
  private static final VarHandle WORD =
      MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  private final SimBoard board;
  private final ByteBuffer space;

  /** With control and then the trigger last, since they act on what the others hold. */
  private final int[] offsets;

  private final int[] known;
  private final int[] seen;

  RegisterMirror(SimCrate crate, BoardType type, ByteBuffer window) {
    board = crate.board(type);
    space = SimCrate.space(window, SimCrate.address(type));
    offsets =
        Register.of(type).stream()
            .filter(register -> register != Register.STOP_ADDR) // the RAM keeps that in the file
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

  void look() {
    for (int i = offsets.length - 1; i >= 0; i--) {
      seen[i] = (int) WORD.getVolatile(space, offsets[i]);
    }
  }

  void takeWrites() {
    for (int i = 0; i < offsets.length; i++) {
      if (seen[i] != known[i]) {
        known[i] = seen[i];
        board.write(offsets[i], seen[i]);
      }
    }
  }

  /** Shows what the firmware has changed, but never overwrites a write that it has yet to see. */
  void publish() {
    for (int i = 0; i < offsets.length; i++) {
      int word = board.read(offsets[i]);
      if (word != known[i] && WORD.compareAndSet(space, offsets[i], known[i], word)) {
        known[i] = word;
      }
    }
  }

  void switchOff() {
    for (int offset = 0; offset < Register.SPACE; offset += Integer.BYTES) {
      WORD.setVolatile(space, offset, -1);
    }
  }
}
