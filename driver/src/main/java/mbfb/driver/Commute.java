package mbfb.driver;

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

  /** Whether the input goes into the RAM. */
  public boolean records() {
    return this == PASS_AND_RECORD || this == RECORD;
  }
}
