package mbfb.sim;

/** What can be made to go wrong with the simulated bridge. Each lasts until it is cleared. */
public enum BusFault {
  /** Every access fails at once. */
  LINK_LOST,
  /** An access does not return. */
  HANG
}
