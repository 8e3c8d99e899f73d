package mbfb.ioc.feedback;

/** What reaches the kicker during a measurement. */
enum LoopMode {
  /** The feedback's kicks. */
  CLOSED,
  /** Nothing. */
  OPEN,
  /**
   * The kicks in the DAC's RAM. The DAC cannot add these to the feedback's, so the loop is open.
   */
  DRIVE
}
