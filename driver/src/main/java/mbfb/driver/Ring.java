package mbfb.driver;

/** The geometry of the storage ring and of the ring buffer in which each board records it. */
public final class Ring {
  public static final int BUNCHES = 480;

  /** RAM addresses count 32-bit words of four samples, the earliest in the top byte. */
  public static final int SAMPLES_PER_WORD = 4;

  public static final int WORDS_PER_TURN = BUNCHES / SAMPLES_PER_WORD;
  public static final int RAM_WORDS = 1 << 20;
  public static final int RAM_BYTES = RAM_WORDS * Integer.BYTES;
  public static final int MAX_TURNS = RAM_WORDS / WORDS_PER_TURN;

  private Ring() {}

  /** The {@link Field#LAST_ADDR} that makes the buffer hold this many turns. */
  public static int lastAddress(int turns) {
    return turns * WORDS_PER_TURN - 1;
  }

  /** The whole turns that fit a buffer with this last address. */
  public static int turns(int lastAddress) {
    return (lastAddress + 1) / WORDS_PER_TURN;
  }

  /** Whether each address keeps its bunches from one pass through the buffer to the next. */
  public static boolean isWholeTurns(int lastAddress) {
    return (lastAddress + 1) % WORDS_PER_TURN == 0;
  }
}
