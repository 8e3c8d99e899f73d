package mbfb.driver.crate;

import mbfb.driver.BoardAddress;

/**
 * What has to be known about one installed board.
 *
 * @param offsetBinary whether the RAM codes a sample of 0 as 0x80 rather than in two's complement
 * @param bunchOffset the place, in a turn of the RAM, of the bunch that the machine calls 0
 */
public record BoardSetup(BoardAddress address, boolean offsetBinary, int bunchOffset) {
  public BoardSetup(BoardAddress address) {
    this(address, false, 0);
  }
}
