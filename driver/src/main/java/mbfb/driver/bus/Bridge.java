package mbfb.driver.bus;

/** The settings of one way to reach a crate. {@code toString} describes it to an engineer. */
public interface Bridge {
  /**
   * Opens the bus for accesses inside a window. Touches no board, and succeeds on an empty crate.
   *
   * @throws BusException if something has to be installed or changed first; the message says what
   */
  VmeBus open(Window window) throws BusException;

  /** A name for the board at a base address that is the same in every process on this host. */
  String boardKey(long base);

  /**
   * Returns the crate's clock in nanoseconds. As with {@link System#nanoTime}, only differences
   * have a meaning. A real crate keeps real time. A simulated one keeps simulated time, which may
   * run at any speed and stands still while the simulator is paused. Any thread may call this, and
   * it never blocks.
   */
  default long nanoTime() {
    return System.nanoTime();
  }
}
