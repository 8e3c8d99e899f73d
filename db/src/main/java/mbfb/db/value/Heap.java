package mbfb.db.value;

/**
 * Tells whether the heap has room, so that a load can stop with a message that names the file. It
 * has to look ahead, because the launcher makes the JVM exit at the first {@link OutOfMemoryError}.
 */
public final class Heap {
  private Heap() {}

  /** Returns whether {@code bytes} can be allocated with a tenth of the heap to spare. */
  public static boolean hasRoomFor(long bytes) {
    long limit = Runtime.getRuntime().maxMemory();
    if (free() - bytes > limit / 10) {
      return true;
    }
    System.gc();
    // The larger margin ensures that some work is done before the next collection.
    return free() - bytes > limit / 7;
  }

  /** Returns the message for a heap that has no room. */
  public static String shortage() {
    long mebibytes = Runtime.getRuntime().maxMemory() >> 20;
    return "the Java heap of "
        + mebibytes
        + " MiB is too small to load this; raise it, for example with MBFB_JAVA_OPTS=-Xmx"
        + 4 * mebibytes
        + "m";
  }

  private static long free() {
    Runtime runtime = Runtime.getRuntime();
    return runtime.maxMemory() - runtime.totalMemory() + runtime.freeMemory();
  }
}
