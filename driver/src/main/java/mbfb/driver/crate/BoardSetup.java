package mbfb.driver.crate;

import mbfb.driver.BoardAddress;
import mbfb.driver.SampleFormat;

/**
 * What has to be known about one installed board.
 *
 * @param bunchOffset the place, in a turn of the RAM, of the bunch that the machine calls 0
 */
public record BoardSetup(BoardAddress address, SampleFormat format, int bunchOffset) {
  public BoardSetup(BoardAddress address) {
    this(address, SampleFormat.DEFAULT, 0);
  }
}
