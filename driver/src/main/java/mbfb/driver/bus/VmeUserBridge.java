package mbfb.driver.bus;

import java.nio.ByteOrder;
import java.nio.file.Path;

/**
 * A crate behind Linux's {@code vme_user} driver.
 *
 * @param device a master window's node, such as /dev/bus/vme/m0
 * @param order the order of a word's bytes in the buffers of read and write
 */
public record VmeUserBridge(Path device, Cycles cycles, ByteOrder order) implements Bridge {
  /** The driver delivers each word reversed, unless the controller swaps bytes in hardware. */
  public static ByteOrder usualOrder() {
    return ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN
        ? ByteOrder.BIG_ENDIAN
        : ByteOrder.LITTLE_ENDIAN;
  }

  @Override
  public VmeBus open(Window window) throws BusException {
    return new VmeUserBus(Posix.system(), this, window);
  }

  /** All the master nodes of a host lead to the same crate. */
  @Override
  public String boardKey(long base) {
    return "vme_user %s 0x%08X".formatted(device.toAbsolutePath().normalize().getParent(), base);
  }

  @Override
  public String toString() {
    return "vme_user on " + device + ", " + cycles;
  }
}
