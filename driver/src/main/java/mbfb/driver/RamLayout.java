package mbfb.driver;

/** How turns of samples are laid out in a board's RAM, which the board uses as a ring buffer. */
public final class RamLayout {
  /** RAM addresses count 32-bit words, and each word holds four consecutive samples. */
  public static final int SAMPLES_PER_WORD = 4;

  public static final int WORDS_PER_TURN = Machine.BUNCHES / SAMPLES_PER_WORD;
  public static final int WORDS = 1 << 20;
  public static final int BYTES = WORDS * Integer.BYTES;
  public static final int MAX_TURNS = WORDS / WORDS_PER_TURN;

  private RamLayout() {}

  /** Returns the {@link Field#LAST_ADDR} that makes the buffer hold this many turns. */
  public static int lastAddress(int turns) {
    return turns * WORDS_PER_TURN - 1;
  }

  /** Returns how many whole turns fit into a buffer with this last address. */
  public static int turns(int lastAddress) {
    return (lastAddress + 1) / WORDS_PER_TURN;
  }

  /** Whether each address holds the same bunches on every pass through the buffer. */
  public static boolean isWholeTurns(int lastAddress) {
    return (lastAddress + 1) % WORDS_PER_TURN == 0;
  }
}
