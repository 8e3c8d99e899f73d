package mbfb.driver.bus;

/** The VME addresses from {@code start} up to, but not including, {@code end}. */
public record Window(long start, long end) {
  public long size() {
    return end - start;
  }

  /** The smallest window that holds both. */
  public Window span(Window other) {
    return new Window(Math.min(start, other.start), Math.max(end, other.end));
  }

  public boolean overlaps(Window other) {
    return start < other.end && other.start < end;
  }

  /** Throws {@link IllegalArgumentException} unless the words are aligned and inside. */
  public void checkAccess(long address, int words) {
    if (address % Integer.BYTES != 0
        || words < 0
        || address < start
        || address > end - (long) words * Integer.BYTES) {
      throw new IllegalArgumentException(
          "%d words at 0x%08X are not aligned inside %s".formatted(words, address, this));
    }
  }

  @Override
  public String toString() {
    return "0x%08X-0x%08X".formatted(start, end - 1);
  }
}
