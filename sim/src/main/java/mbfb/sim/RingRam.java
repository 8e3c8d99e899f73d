package mbfb.sim;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.util.Arrays;
import mbfb.driver.BoardType;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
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
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.nativeOrder());

  /** Accesses that take cycles from the board cost it at most this many words in each turn. */
  private static final int MAX_LOST_PER_TURN = 8;

  /** The loss ends after this many words, so that it stays close to the access that caused it. */
  private static final int MAX_LOST = 4096;

  private final BoardType type;
  private final SimSettings settings;
  private final ByteBuffer own = ByteBuffer.allocate(RamLayout.BYTES);

  /** Where the content is now. It is big-endian, and is either {@link #own} or a file's RAM. */
  private ByteBuffer bytes = own;

  private int stopAddress;
  private IntBuffer shownStopAddress = IntBuffer.allocate(1);
  private boolean hidden;
  private int wordsToLose;
  private final byte[] playedBytes = new byte[Machine.BUNCHES];
  private final Turn played = new Turn();
  private final byte[] held = new byte[Machine.BUNCHES];
  private int heldFrom = RamLayout.WORDS_PER_TURN;
  private int size = RamLayout.WORDS;

  /** The address of the next turn's first word. It advances in every commute mode. */
  private int counter;

  private int cutState;

  RingRam(BoardType type, SimSettings settings) {
    this.type = type;
    this.settings = settings;
  }

  IntBuffer words() {
    return bytes.asIntBuffer();
  }

  int stopAddress() {
    return stopAddress;
  }

  /**
   * Moves the content into a file's RAM, and keeps it and the stop address there from now on. The
   * stop address is written last.
   */
  void showIn(ByteBuffer fileRam, IntBuffer fileStopAddress) {
    bytes = fileRam.put(0, bytes, 0, RamLayout.BYTES);
    shownStopAddress = fileStopAddress;
    hidden = false;
    setStopAddress(stopAddress);
  }

  /**
   * Takes the content back from the file, with all that the host has written there. Until {@link
   * #showIn}, the file's stop address lags by a word, so that it makes its last move only when the
   * content is there again.
   */
  void hide() {
    bytes = own.put(0, bytes, 0, RamLayout.BYTES);
    hidden = true;
  }

  /**
   * Gives this many of the RAM's cycles to the bus. As many of the next words are not recorded, so
   * that the RAM keeps what it held there, or are played as 0.
   */
  void loseCycles(int words) {
    wordsToLose = Math.min(MAX_LOST, wordsToLose + words);
  }

  /** Starts a new acquisition at address 0. */
  void rewind() {
    counter = 0;
    wordsToLose = 0;
    heldFrom = RamLayout.WORDS_PER_TURN;
  }

  void reset() {
    rewind();
    setStopAddress(0);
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
    recode(playedBytes);
    Arrays.fill(playedBytes, 0, takeLost(MAX_LOST_PER_TURN) * Integer.BYTES, (byte) 0);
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
      setStopAddress((counter + heldFrom - 1) % size);
      System.arraycopy(turn.bytes(), 0, held, 0, Machine.BUNCHES);
      recode(held);
      store(counter, takeLost(Math.min(heldFrom, MAX_LOST_PER_TURN)), heldFrom);
    }
    counter = (counter + RamLayout.WORDS_PER_TURN) % size;
  }

  /** Forgets the cycles that the bus took, because the board no longer needs the RAM. */
  void idle() {
    wordsToLose = 0;
  }

  private int takeLost(int most) {
    int lost = Math.min(wordsToLose, most);
    wordsToLose -= lost;
    return lost;
  }

  private void setStopAddress(int address) {
    stopAddress = address;
    VarHandle.releaseFence();
    shownStopAddress.put(0, hidden ? Math.max(0, address - 1) : address);
    VarHandle.releaseFence();
  }

  /** Converts signed samples in the order of time to the RAM's bytes, or back again. */
  private void recode(byte[] turn) {
    int flip = SimFirmware.isOffsetBinary(settings, type) ? 0x80808080 : 0;
    boolean swap = settings.isOn(SimSetting.LOW_BYTE_FIRST);
    for (int i = 0; (swap || flip != 0) && i < Machine.BUNCHES; i += Integer.BYTES) {
      int word = (int) WORD.get(turn, i) ^ flip;
      WORD.set(turn, i, swap ? Integer.reverseBytes(word) : word);
    }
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
