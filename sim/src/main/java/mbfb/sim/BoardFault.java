package mbfb.sim;

import mbfb.driver.BoardType;

/** What can be made to go wrong with one simulated board. Each lasts until it is cleared. */
public enum BoardFault {
  /** Every access ends in a bus error, while the board runs on. */
  BUS_ERROR,
  /** Reads give all ones and writes vanish, with no error, while the board runs on. */
  ALL_ONES,
  /**
   * The board is out of the crate. Accesses end in bus errors, and it comes back fresh from reset.
   */
  PULLED,
  /** The board has no power. Reads give all ones, and it comes back fresh from reset. */
  POWER_OFF,
  /** The board shows the other board's identity. */
  WRONG_IDENTITY,
  /** Writes are acknowledged but not taken, so they read back wrong. */
  READBACK,
  /** The clock lock bit is clear. */
  CLOCK_LOST,
  /** The board records in every commute mode, so a freeze does not hold. */
  RUNAWAY,
  /** The DAC's FIFO overflows, which silences the output. */
  FIFO_OVERFLOW;

  public boolean appliesTo(BoardType board) {
    return this != FIFO_OVERFLOW || board == BoardType.DAC;
  }
}
