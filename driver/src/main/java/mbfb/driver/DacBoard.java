package mbfb.driver;

import java.io.IOException;
import mbfb.driver.bus.VmeBus;

/** The board that takes the kicks from the FPDP link, delays them and drives the kicker. */
public final class DacBoard extends Board {
  public DacBoard(VmeBus bus, BoardAddress address) {
    super(BoardType.DAC, bus, address);
  }

  /** Whether the board has had its start signal and is reading its FIFO. */
  public boolean hasStarted() throws IOException {
    return read(Field.STARTED) != 0;
  }
}
