package mbfb.sim;

import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.Random;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;

/**
 * Shows a board's RAM in a shared file. While it can be read, the board works on the file itself.
 * While it cannot, the file holds all ones for a bus error, and otherwise garbage. That goes for a
 * RAM that would lose samples too, since a read of a file cannot be seen. The caller holds the
 * crate's lock.
 */
final class RamMirror {
  private final SimBoard board;
  private final ByteBuffer ram;
  private final IntBuffer stopAddress;
  private final Random random = new Random(1);
  private boolean hidden;

  /** {@code space} is the board's part of the file. */
  RamMirror(SimBoard board, ByteBuffer space, int ramOffset) {
    this.board = board;
    ram = space.slice(ramOffset, RamLayout.BYTES);
    stopAddress = space.slice(Register.STOP_ADDR.offset(), Integer.BYTES).asIntBuffer();
    board.ram().showIn(ram, stopAddress);
    publish();
  }

  void publish() {
    RamAccess access = board.ramAccess();
    if (hidden == (access != RamAccess.WORKS)) {
      return;
    }
    hidden = !hidden;
    if (!hidden) {
      board.ram().showIn(ram, stopAddress);
      return;
    }
    board.ram().hide();
    byte[] filler = new byte[RamLayout.BYTES / 64];
    if (access == RamAccess.BUS_ERROR) {
      Arrays.fill(filler, (byte) -1);
    } else {
      random.nextBytes(filler);
    }
    for (int at = 0; at < RamLayout.BYTES; at += filler.length) {
      ram.put(at, filler);
    }
  }
}
