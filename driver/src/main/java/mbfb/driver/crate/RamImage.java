package mbfb.driver.crate;

import java.io.IOException;
import mbfb.driver.RamLayout;
import mbfb.driver.Registers;

/** A board's whole RAM, put aside by a procedure. The board must not record meanwhile. */
public final class RamImage {
  private final RingBuffer ring;
  private final int[] words;
  private final int oldest;

  /** Reads the RAM. The registers tell where its oldest sample lies. */
  public RamImage(RingBuffer ring, Registers registers) throws IOException {
    this.ring = ring;
    words = ring.ram().read(RamLayout.WORDS);
    oldest = ring.oldest(registers);
  }

  /** Writes it back, for captures to read as before. The last address must be back already. */
  public void restore() throws IOException {
    ring.ram().write(words);
    ring.setOldest(oldest);
  }
}
