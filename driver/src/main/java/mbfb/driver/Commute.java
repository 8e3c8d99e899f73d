package mbfb.driver;

import java.util.Map;

/**
 * The values of {@link Field#COMMUTE}. A board's input is the pickup (ADC) or the FPDP link (DAC),
 * and its output is the link (ADC) or the kicker (DAC).
 */
public enum Commute {
  PASS_AND_RECORD(0),
  PASS(1),
  PLAY(2),
  RECORD(3);

  private static final Commute[] BY_BITS = values();

  private final int bits;

  Commute(int bits) {
    this.bits = bits;
  }

  /** The mode that a word of {@link Register#CONTROL} selects. */
  public static Commute in(int controlWord) {
    return BY_BITS[Field.COMMUTE.extract(controlWord)];
  }

  public int bits() {
    return bits;
  }

  /** Whether the input goes on to the output. */
  public boolean passes() {
    return this == PASS_AND_RECORD || this == PASS;
  }

  /**
   * Returns the routing that stops a recording in this mode and changes nothing else for the beam.
   * No mode both stops the recording and sends nothing, so a board that only records also gets its
   * link held in reset.
   */
  public Map<Field, Integer> frozen() {
    return passes()
        ? Map.of(Field.COMMUTE, PASS.bits)
        : Map.of(Field.COMMUTE, PASS.bits, Field.FPDP_RESET, 1);
  }

  /** Returns the routing that selects this mode, with the link out of reset. */
  public Map<Field, Integer> routing() {
    return Map.of(Field.COMMUTE, bits, Field.FPDP_RESET, 0);
  }

  /** Whether the input goes into the RAM. */
  public boolean records() {
    return this == PASS_AND_RECORD || this == RECORD;
  }
}
