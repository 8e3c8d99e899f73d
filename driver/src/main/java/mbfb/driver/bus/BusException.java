package mbfb.driver.bus;

import java.io.IOException;

/** The bus could not be opened, or an access failed. The message is fit to show an operator. */
public final class BusException extends IOException {
  private static final long serialVersionUID = 1;

  public BusException(String message) {
    super(message);
  }

  /** Nothing acknowledged the access. */
  public static BusException busError(boolean writing, long address) {
    return new BusException(
        "bus error %s 0x%08X".formatted(writing ? "writing" : "reading", address));
  }

  /** The JVM reports a SIGBUS in mapped memory as an {@link InternalError}, which means this. */
  public static BusException mappingFault() {
    return new BusException("bus error: the mapped memory raised SIGBUS");
  }

  public static BusException closed() {
    return new BusException("the bus is closed");
  }
}
