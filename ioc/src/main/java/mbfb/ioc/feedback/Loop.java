package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;
import mbfb.driver.recovery.BoardLease;

/**
 * Starts the feedback, and opens and closes its loop. The loop opens at the DAC, which then only
 * records: that is one register write, and the ADC's filter and recording run on.
 */
public final class Loop {
  public static final String START = "the start";

  static final Commute OPEN = Commute.RECORD;
  static final Commute CLOSED = Commute.PASS_AND_RECORD;

  private Loop() {}

  /**
   * Starts both boards by the timer, which takes the present bunch delay, and closes the loop. If
   * they were running with the loop open, it stays open.
   */
  public static String start(Crate crate) throws IOException {
    try (BoardLease lease = crate.lease(START)) {
      LoopControl control = new LoopControl(crate, lease);
      boolean keepOpen = control.foundStarted() && lease.found(BoardType.DAC).commute() == OPEN;
      control.savePlayback();
      control.restart(keepOpen ? OPEN : CLOSED);
      lease.commit();
    }
    return LoopStatus.of(crate).message();
  }

  /** Refuses, with the reason, unless the loop can be put into this state. */
  public static void checkSwitch(Crate crate, boolean close) throws RefusedException {
    Registers dac = crate.board(BoardType.DAC).requireSettings();
    if (close) {
      Registers adc = crate.board(BoardType.ADC).requireSettings();
      if (!LoopStatus.isStarted(adc, dac)) {
        throw new RefusedException(LoopStatus.of(crate).message());
      }
      if (adc.isSet(Field.FPDP_RESET) || dac.isSet(Field.FPDP_RESET)) {
        throw new RefusedException("the link is held in reset: put FB:START");
      }
    }
  }

  /** Opens or closes the loop at once, even during a capture. It does not block. */
  public static CompletableFuture<?> setClosed(Crate crate, boolean close) throws RefusedException {
    checkSwitch(crate, close);
    LiveBoard dac = crate.board(BoardType.DAC);
    if (!close) {
      return dac.write(Field.COMMUTE, OPEN.bits());
    }
    return letPass(crate, BoardType.ADC).thenCombine(letPass(crate, BoardType.DAC), (a, b) -> true);
  }

  private static CompletableFuture<Boolean> letPass(Crate crate, BoardType type)
      throws RefusedException {
    Commute present = crate.board(type).requireSettings().commute();
    return crate.board(type).write(Field.COMMUTE, (present.passes() ? present : CLOSED).bits());
  }
}
