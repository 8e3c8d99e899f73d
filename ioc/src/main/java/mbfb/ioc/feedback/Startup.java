package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import mbfb.driver.AdcBoard;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.Commute;
import mbfb.driver.DacBoard;
import mbfb.driver.Field;
import mbfb.driver.RunMode;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.Pause;

/** The order in which the boards come up. It ends with both recording and the loop open. */
final class Startup {
  /** Six time constants of the IIR, in which the bunches' offsets leave its output. */
  private static final int SETTLE_MILLIS = 3;

  private static final int START_POLLS = 300;

  private Startup() {}

  /** The timer is armed while the boards still run, so that a restart leaves only a short gap. */
  static void run(Crate crate) throws IOException {
    crate.run((adc, dac) -> adc.write(Field.DELAY_TRIGGER, 0));
    Pause.millis(AdcBoard.TRIGGER_HOLD_MILLIS);
    crate.run(
        (adc, dac) -> {
          halt(adc, dac);
          enable(dac, Loop.OPEN);
          enable(adc, Commute.PASS_AND_RECORD);
          adc.write(Field.DELAY_TRIGGER, 1);
        });
    AtomicBoolean started = new AtomicBoolean();
    for (int poll = 0; !started.get(); poll++) {
      if (poll == START_POLLS) {
        throw new BoardException(
            "the DAC did not start, or gets no data: check the START DAC line and the FPDP link");
      }
      Pause.millis(SETTLE_MILLIS);
      crate.runWithoutRefresh(
          (adc, dac) -> started.set(dac.hasStarted() && dac.read(Field.DVALID) != 0));
    }
  }

  /** Stops the kicker first. Neither control word is a reset's, so that a reset can be told. */
  static void halt(AdcBoard adc, DacBoard dac) throws IOException {
    dac.write(control(Loop.OPEN, false));
    adc.write(control(Commute.PASS, false));
  }

  private static void enable(Board board, Commute commute) throws IOException {
    board.write(control(commute, true));
  }

  private static Map<Field, Integer> control(Commute commute, boolean enabled) {
    return Map.of(
        Field.RUN_MODE,
        RunMode.TIMER,
        Field.COMMUTE,
        commute.bits(),
        Field.FPDP_RESET,
        enabled ? 0 : 1,
        Field.ACQ_ENABLE,
        enabled ? 1 : 0);
  }
}
