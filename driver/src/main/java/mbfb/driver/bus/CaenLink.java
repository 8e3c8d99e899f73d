package mbfb.driver.bus;

import java.nio.charset.StandardCharsets;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** The library's handle on one bridge, which is opened again after the link was lost. */
final class CaenLink {
  private static final Logger LOG = LogManager.getLogger(CaenLink.class);

  private final CaenVmeLib library;
  private final CaenBridge bridge;
  private final int[] handle = new int[1];
  private boolean open;
  private boolean closed;

  /** Fails on a mistake in the set-up, but not on a bridge that is only switched off. */
  CaenLink(CaenVmeLib library, CaenBridge bridge) throws BusException {
    this.library = library;
    this.bridge = bridge;
    int code;
    try {
      LOG.info("Using CAENVMELib {}", version());
      code = init();
    } catch (LinkageError missingSymbol) {
      throw new BusException(
          bridge.library() + " has no CAENVME_Init2: install CAENVMELib 3.3 or later");
    }
    if (code != CaenError.SUCCESS && !CaenError.isLinkFailure(code)) {
      throw new BusException("cannot open " + bridge + ": " + CaenError.describe(code));
    }
  }

  CaenVmeLib library() {
    return library;
  }

  int handle() throws BusException {
    if (closed) {
      throw BusException.closed();
    }
    int code = open ? CaenError.SUCCESS : init();
    if (code != CaenError.SUCCESS) {
      throw new BusException("link down: " + CaenError.describe(code));
    }
    return handle[0];
  }

  /** Throws unless an access succeeded. After a link failure the handle is of no more use. */
  void check(int code, boolean writing, long address) throws BusException {
    if (code == CaenError.SUCCESS) {
      return;
    }
    if (code == CaenError.BUS_ERROR) {
      throw BusException.busError(writing, address);
    }
    if (CaenError.isLinkFailure(code)) {
      end();
      throw new BusException("link lost: " + CaenError.describe(code));
    }
    throw new BusException(
        "access to 0x%08X failed: %s".formatted(address, CaenError.describe(code)));
  }

  void close() {
    closed = true;
    end();
  }

  private String version() {
    byte[] text = new byte[256];
    library.SWRelease(text);
    return new String(text, StandardCharsets.US_ASCII).split("\0", 2)[0];
  }

  private int init() {
    int code =
        library.init2(bridge.boardType(), bridge.linkArgument(), (short) bridge.node(), handle);
    open = code == CaenError.SUCCESS;
    return code;
  }

  private void end() {
    if (open) {
      open = false;
      library.end(handle[0]);
    }
  }
}
