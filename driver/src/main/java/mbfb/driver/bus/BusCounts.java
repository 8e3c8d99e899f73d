package mbfb.driver.bus;

/** The traffic on a bus since it was opened. */
public record BusCounts(long wordsRead, long wordsWritten, long failures) {
  public static final BusCounts NONE = new BusCounts(0, 0, 0);
}
