package mbfb.ioc.feedback;

import java.io.IOException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.QuickSwitch;
import mbfb.driver.recovery.BoardLease;
import mbfb.driver.recovery.CrateSnapshot;
import org.jspecify.annotations.Nullable;

/**
 * Switches between the {@link LoopMode}s during one transient, in a way that this firmware allows.
 * Create and use it on the bus thread.
 *
 * <p>The loop opens with one write, by DAC commute 3. If that would lose the bunch delay, it opens
 * by muting the filter. If playback loses the delay, the boards are restarted after each drive.
 */
final class LoopSwitch {
  private final BoardLease lease;
  private final QuickSwitch boards;
  private final boolean opensByMuting;
  private final @Nullable CrateSnapshot restart;
  private LoopMode mode;
  private boolean frozen;

  /**
   * Prepares the switching, and lets the ADC record.
   *
   * @param drives whether the DAC's RAM holds kicks that the transient will play
   * @param restart the state to start the boards in after a drive, or null if they need no restart
   */
  LoopSwitch(
      LoopControl control, QuickSwitch boards, boolean drives, @Nullable CrateSnapshot restart)
      throws IOException {
    this.boards = boards;
    this.restart = restart;
    lease = control.lease();
    opensByMuting = control.opensByMuting();
    mode = control.resting();
    boards.routeAdc(Commute.PASS_AND_RECORD);
    // Commute 3 would record over the kicks, so then the loop stays open as the load has left it.
    if (!drives || mode == LoopMode.CLOSED || opensByMuting) {
      to(mode);
    }
    boards.verify();
  }

  LoopMode mode() {
    return mode;
  }

  /** Whether leaving the present mode restarts the boards. */
  boolean leavesByRestart() {
    return mode == LoopMode.DRIVE && restart != null;
  }

  /** Makes the switch, and checks nothing. */
  void to(LoopMode next) throws IOException {
    if (next == LoopMode.DRIVE) {
      mode = next;
      boards.routeDac(Commute.PLAY);
      return;
    }
    if (mode == LoopMode.DRIVE && restart != null) {
      Commute adc = frozen ? Commute.PASS : Commute.PASS_AND_RECORD;
      lease.writeWithoutRefresh(
          restart
              .with(BoardType.ADC, adc.routing())
              .with(BoardType.DAC, Commute.PASS.routing())
              .withMuted(next == LoopMode.OPEN));
      boards.reread();
    }
    // Should a write fail, the mode must not claim that the loop is closed.
    mode = LoopMode.OPEN;
    if (opensByMuting) {
      boards.setMuted(next == LoopMode.OPEN);
    }
    boards.routeDac(next == LoopMode.OPEN && !opensByMuting ? Commute.RECORD : Commute.PASS);
    mode = next;
  }

  /** Stops the ADC's recording. */
  void freeze() throws IOException {
    boards.routeAdc(Commute.PASS);
    frozen = true;
  }

  void verify() throws IOException {
    boards.verify();
  }
}
