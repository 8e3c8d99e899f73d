package mbfb.sim;

/**
 * What the pickup sees and the kicker acts on. On each turn the crate calls {@link #sample} and
 * then {@link #kick}, whether or not the boards run. The arrays have one element for each bucket,
 * and are reused.
 */
interface SignalSource {
  /** Gives the signal of each bunch in ADC counts. The ADC clips it to 8 bits. */
  void sample(long turn, int[] counts);

  /** Takes the DAC's output, in counts, at the moment each bunch passes the kicker. */
  default void kick(int[] counts) {}
}
