package mbfb.sim;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;
import org.jspecify.annotations.Nullable;

/**
 * A board's ZBT RAM, with its address counter and stop address.
 *
 * <p>A real board can be stopped in the middle of a turn. To imitate that, a random tail of each
 * turn is held back, and is written together with the start of the next. The stop address enters a
 * turn before that turn's words are written. Another process that reads the memory at any instant
 * therefore finds every other turn complete.
 */
final class RingRam {
  private final ByteBuffer bytes;
  private final IntBuffer words;
  private final IntBuffer stopAddress;
  private final byte[] playedBytes = new byte[Machine.BUNCHES];
  private final Turn played = new Turn();
  private final byte[] held = new byte[Machine.BUNCHES];
  private int heldFrom = RamLayout.WORDS_PER_TURN;
  private int size = RamLayout.WORDS;

  /** The address of the next turn's first word. It advances in every commute mode. */
  private int counter;

  private int cutState;

  /**
   * Uses the RAM and the stop address in a board's address space. The space is big-endian, so the
   * samples lie in the order of time.
   */
  RingRam(ByteBuffer space) {
    bytes = space.slice(SimCrate.RAM_OFFSET, RamLayout.BYTES);
    words = bytes.asIntBuffer();
    stopAddress = space.slice(Register.STOP_ADDR.offset(), Integer.BYTES).asIntBuffer();
  }

  IntBuffer words() {
    return words;
  }

  int stopAddress() {
    return stopAddress.get(0);
  }

  /** Starts a new acquisition at address 0. */
  void rewind() {
    counter = 0;
    heldFrom = RamLayout.WORDS_PER_TURN;
  }

  void reset() {
    rewind();
    stopAddress.put(0, 0);
  }

  void erase() {
    bytes.put(0, new byte[RamLayout.BYTES]);
  }

  /** Resizes the buffer. The next turn starts at an address that belongs to bunch 0. */
  void setLastAddress(int last) {
    if (size != last + 1) {
      size = last + 1;
      counter -= counter % RamLayout.WORDS_PER_TURN;
      heldFrom = RamLayout.WORDS_PER_TURN;
      if (counter >= size) {
        counter = 0;
      }
    }
  }

  /** Returns the turn that starts at the address counter. */
  Turn play() {
    for (int word = 0; word < RamLayout.WORDS_PER_TURN; ) {
      int address = (counter + word) % size;
      int count = Math.min(RamLayout.WORDS_PER_TURN - word, size - address);
      bytes.get(address * Integer.BYTES, playedBytes, word * Integer.BYTES, count * Integer.BYTES);
      word += count;
    }
    int[] counts = played.edit();
    for (int b = 0; b < Machine.BUNCHES; b++) {
      counts[b] = playedBytes[b];
    }
    return played;
  }

  /** Moves on by one turn, and records it unless it is null. */
  void advance(@Nullable Turn turn) {
    if (turn == null) {
      heldFrom = RamLayout.WORDS_PER_TURN;
    } else {
      store(counter - RamLayout.WORDS_PER_TURN, heldFrom, RamLayout.WORDS_PER_TURN);
      cutState = cutState * 1_664_525 + 1_013_904_223;
      heldFrom = 1 + (cutState >>> 16) % (RamLayout.WORDS_PER_TURN - 1);
      VarHandle.releaseFence();
      stopAddress.put(0, (counter + heldFrom - 1) % size);
      VarHandle.releaseFence();
      System.arraycopy(turn.bytes(), 0, held, 0, Machine.BUNCHES);
      store(counter, 0, heldFrom);
    }
    counter = (counter + RamLayout.WORDS_PER_TURN) % size;
  }

  private void store(int turnAddress, int fromWord, int toWord) {
    for (int word = fromWord; word < toWord; ) {
      int address = Math.floorMod(turnAddress + word, size);
      int count = Math.min(toWord - word, size - address);
      bytes.put(address * Integer.BYTES, held, word * Integer.BYTES, count * Integer.BYTES);
      word += count;
    }
  }
}
