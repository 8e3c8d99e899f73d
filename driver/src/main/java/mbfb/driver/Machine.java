package mbfb.driver;

/** What the boards' firmware assumes about the storage ring. */
public final class Machine {
  /** The number of RF buckets. Each board handles one sample per bucket and turn. */
  public static final int BUNCHES = 480;

  private Machine() {}
}
