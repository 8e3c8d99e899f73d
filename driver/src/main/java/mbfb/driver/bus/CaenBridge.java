package mbfb.driver.bus;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import jnr.ffi.LibraryLoader;
import jnr.ffi.LibraryOption;
import jnr.ffi.Runtime;

/**
 * A crate behind a CAEN bridge, through CAENVMELib 3.3 or later.
 *
 * @param library the library's load name or its path
 * @param link the USB or optical link number or the PID, in decimal; for Ethernet, the host
 * @param node the bridge's place on an optical daisy chain
 * @param swapBytes whether to reverse the bytes of each word, which is not normally needed
 * @param chunkBytes the most to move in one block transfer, a multiple of 4
 */
public record CaenBridge(
    String library,
    Model model,
    String link,
    int node,
    Cycles cycles,
    boolean swapBytes,
    int chunkBytes)
    implements Bridge {
  public static final String DEFAULT_LIBRARY = "CAENVME";

  /** A bridge and the way it is attached, with the library's number for that pair. */
  public enum Model {
    V1718(0),
    V2718(1),
    V2718_A4818(6),
    V3718_USB(17),
    V3718_A2818(18),
    V3718_A3818(19),
    V3718_A4818(9),
    V3718_A5818(30),
    V4718_USB(24),
    V4718_A2818(25),
    V4718_A3818(26),
    V4718_ETH(27),
    V4718_A4818(11),
    V4718_A5818(32);

    private final int code;

    Model(int code) {
      this.code = code;
    }

    /** Whether the link is a host name rather than a number. */
    public boolean isEthernet() {
      return this == V4718_ETH;
    }
  }

  @Override
  public VmeBus open(Window window) throws BusException {
    return new CaenBus(new CaenLink(load(), this), this, window);
  }

  @Override
  public String boardKey(long base) {
    return "caen %s %s %d 0x%08X".formatted(model, link.toLowerCase(Locale.ROOT), node, base);
  }

  @Override
  public String toString() {
    return "CAEN %s on link %s, node %d, %s".formatted(model, link, node, cycles);
  }

  int boardType() {
    return model.code;
  }

  byte[] linkArgument() {
    return model.isEthernet()
        ? (link + '\0').getBytes(StandardCharsets.UTF_8)
        : ByteBuffer.allocate(Integer.BYTES)
            .order(ByteOrder.nativeOrder())
            .putInt(Integer.parseUnsignedInt(link))
            .array();
  }

  private CaenVmeLib load() throws BusException {
    try {
      Runtime.getSystemRuntime();
    } catch (LinkageError e) {
      throw Posix.noNativeAccess(e);
    }
    try {
      return LibraryLoader.create(CaenVmeLib.class)
          .option(LibraryOption.IgnoreError, true)
          .mapper(
              (name, context) ->
                  "CAENVME_" + Character.toUpperCase(name.charAt(0)) + name.substring(1))
          .failImmediately()
          .load(library);
    } catch (UnsatisfiedLinkError e) {
      throw new BusException(
          "cannot load %s: install CAENVMELib 3.3 or later and libusb-1.0, or give its path as 'library' (%s)"
              .formatted(
                  library.equals(DEFAULT_LIBRARY) ? "libCAENVME.so" : library, Posix.firstLine(e)));
    }
  }
}
