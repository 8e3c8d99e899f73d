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
  FIFO_OVERFLOW,
  /** The board has no clock. Its registers work, but the lock bit is clear and no sample moves. */
  NO_CLOCK,
  /** Nothing arrives at the DAC over the FPDP link. */
  LINK_DEAD,
  /** No pulse arrives at the DAC over the START DAC line. */
  START_DEAD,
  /** The ADC's filter is not the manual's: its fast poles are 3/4, and it takes every 8th turn. */
  UNKNOWN_FILTER;

  public boolean appliesTo(BoardType board) {
    return switch (this) {
      case FIFO_OVERFLOW, LINK_DEAD, START_DEAD -> board == BoardType.DAC;
      case UNKNOWN_FILTER -> board == BoardType.ADC;
      default -> true;
    };
  }

  /** Whether the fault changes how accesses are answered, which a plain file cannot show. */
  public boolean isOnBus() {
    return switch (this) {
      case BUS_ERROR, ALL_ONES, PULLED, POWER_OFF, READBACK -> true;
      default -> false;
    };
  }
}
