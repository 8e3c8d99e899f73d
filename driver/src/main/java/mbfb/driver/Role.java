package mbfb.driver;

/**
 * What a {@link Field} is for. The role decides who may write a field, whether it is saved, and
 * when it is written during a restore.
 */
public enum Role {
  /** Read-only: the firmware sets it. */
  STATUS(false),
  /** Acts when it is written, and clears itself. It must never be written back. */
  COMMAND(false),
  /** Shapes the kicks or the recording, and never starts or stops a board. */
  TUNING(true),
  /** Selects where the data goes and what starts the board. */
  ROUTING(true),
  /** Starts or stops a board, which mbfb does only when an operator asks. */
  START(true),
  /** Set for each board at the factory, and changed only when an operator asks. */
  CALIBRATION(true);

  private final boolean setting;

  Role(boolean setting) {
    this.setting = setting;
  }

  /** Whether a field of this role holds what is written to it. */
  public boolean isSetting() {
    return setting;
  }
}
