package mbfb.driver;

/** The values of {@link Field#RUN_MODE} that start a board. The other two never do. */
public final class RunMode {
  /** An enabled board starts when the ADC's timer says so, which fixes the bunch delay. */
  public static final int TIMER = 0;

  /** The board starts as soon as it is enabled. */
  public static final int SOFTWARE = 1;

  private RunMode() {}
}
