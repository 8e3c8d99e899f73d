package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;

/**
 * Starts and stops the feedback, and opens and closes its loop. The loop opens at the DAC, which
 * then only records: that is one register write, and the ADC's filter and recording run on.
 */
public final class Loop {
  public static final String START = "the start";
  public static final String STOP = "the stop";

  static final Commute OPEN = Commute.RECORD;
  static final Commute CLOSED = Commute.PASS_AND_RECORD;

  private Loop() {}

  /**
   * Starts both boards by the timer, which takes the present bunch delay, and closes the loop. If
   * they were running with the loop open, it stays open.
   */
  public static String start(Crate crate) throws IOException {
    Stage.run(
        crate,
        START,
        stage -> {
          FoundSettings found = stage.found();
          boolean keepOpen =
              LoopStatus.isStarted(found.adc(), found.dac()) && found.dac().commute() == OPEN;
          stage.restart();
          stage.route(keepOpen ? OPEN : CLOSED);
          return true;
        });
    return LoopStatus.of(crate).message();
  }

  /** Stops the DAC first. It stops either board even if the other does not answer. */
  public static String stop(Crate crate) throws IOException {
    crate.runAlone(
        STOP,
        () -> {
          try {
            crate.run((adc, dac) -> disable(dac));
          } finally {
            crate.run((adc, dac) -> disable(adc));
          }
        });
    return LoopStatus.of(crate).message();
  }

  /** Refuses, with the reason, unless the loop can be put into this state. */
  public static void checkSwitch(Crate crate, boolean close) throws RefusedException {
    Registers dac = settings(crate, BoardType.DAC);
    if (close) {
      Registers adc = settings(crate, BoardType.ADC);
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

  /** The settings of a board that is online. */
  static Registers settings(Crate crate, BoardType type) throws RefusedException {
    var status = crate.board(type).status();
    Registers settings = status.settings();
    if (settings == null) {
      throw new RefusedException("the " + type + " is offline: " + status.error());
    }
    return settings;
  }

  private static CompletableFuture<Boolean> letPass(Crate crate, BoardType type)
      throws RefusedException {
    Commute present = settings(crate, type).commute();
    return crate.board(type).write(Field.COMMUTE, (present.passes() ? present : CLOSED).bits());
  }

  private static void disable(Board board) throws BoardException {
    try {
      board.write(Field.ACQ_ENABLE, 0);
    } catch (IOException e) {
      throw new BoardException("cannot stop the " + board.type() + ": " + e.getMessage(), e);
    }
  }
}
