package mbfb.ioc.feedback;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.DacBoard;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.Pause;
import mbfb.driver.crate.RamImage;
import org.jspecify.annotations.Nullable;

/** Both boards as a procedure found them, and the way back, which writes only what differs. */
final class FoundSettings {
  /** A bus that fails for a moment must not leave the loop open. */
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(4);

  private static final int RETRY_MILLIS = 20;

  private final Crate crate;
  private final Registers adc;
  private final Registers dac;

  /** What the DAC was playing, if it was. */
  private final @Nullable RamImage playback;

  /** A restart must bring back the timing that was found, not a delay that is still to count. */
  private final int delayInForce;

  private boolean restarted;

  FoundSettings(Crate crate) throws IOException {
    this.crate = crate;
    adc = withClock(crate, BoardType.ADC);
    dac = withClock(crate, BoardType.DAC);
    boolean playing = dac.commute() == Commute.PLAY && crate.board(BoardType.DAC).ring().hasRam();
    playback = playing ? new RamImage(crate.board(BoardType.DAC).ring(), dac) : null;
    delayInForce = crate.delayAtStart().orElse(adc.get(Field.DELAY));
    crate.noteWayBack(adc, dac, playback != null);
  }

  /** Stops the DAC's recording. No commute mode does that with the loop open: the link has to. */
  static void holdRam(DacBoard dac, boolean closed) throws IOException {
    dac.write(Map.of(Field.COMMUTE, Commute.PASS.bits(), Field.FPDP_RESET, closed ? 0 : 1));
  }

  Registers adc() {
    return adc;
  }

  Registers dac() {
    return dac;
  }

  /** From here on the timing is the procedure's, so only a whole restore may close the loop. */
  void noteRestart() throws IOException {
    restarted = true;
    crate.noteWayBack(adc, dac, true);
  }

  /**
   * An abort does not stop this. A board that was reset meanwhile stays stopped. If it fails, each
   * board still gets what {@link Crate#noteWayBack} promises.
   */
  void restore() throws IOException {
    long deadline = System.nanoTime() + PATIENCE_NANOS;
    for (int attempt = 0; ; attempt++) {
      try {
        Pause.millis(attempt == 0 ? 0 : RETRY_MILLIS);
        restoreOnce();
        crate.forgetWayBack();
        return;
      } catch (InterruptedIOException aborted) {
        attempt = -1;
      } catch (IOException e) {
        if (e instanceof RefusedException) {
          crate.noteWayBack(adc, dac, true);
        }
        if (e instanceof RefusedException || System.nanoTime() - deadline > 0) {
          throw new BoardException("not all settings are restored: " + e.getMessage(), e);
        }
      }
    }
  }

  private void restoreOnce() throws IOException {
    try {
      crate.runWithoutRefresh((adcBoard, dacBoard) -> adcBoard.readAll());
    } catch (IOException adcFault) {
      // The DAC must not drive the beam while we wait for the ADC.
      crate.takeWayBack(BoardType.DAC);
      throw adcFault;
    }
    crate.runWithoutRefresh(
        (adcBoard, dacBoard) -> {
          Registers adcNow = adcBoard.readAll();
          Registers dacNow = dacBoard.readAll();
          boolean adcReset = wasReset(adc, adcNow);
          boolean dacReset = wasReset(dac, dacNow);
          if ((restarted || adcReset) && !dacReset) {
            Stage.route(dacBoard, Loop.OPEN);
          }
          writeNumbers(adcBoard, adc, adcNow);
          writeNumbers(dacBoard, dac, dacNow);
          if (dacReset && !adcReset) {
            writeControl(adcBoard, adc);
          }
          if (adcReset || dacReset) {
            throw new RefusedException(
                "the %s was reset meanwhile, and stays stopped"
                    .formatted(adcReset ? "ADC" : "DAC"));
          }
        });
    if (restarted) {
      restoreRunState();
    }
    if (playback != null) {
      crate.run((adcBoard, dacBoard) -> holdRam(dacBoard, false));
      playback.restore();
    }
    crate.run(
        (adcBoard, dacBoard) -> {
          writeControl(adcBoard, adc);
          writeControl(dacBoard, dac);
        });
  }

  private void restoreRunState() throws IOException {
    if (dac.isSet(Field.STARTED) || adc.isSet(Field.DVALID)) {
      crate.run((adcBoard, dacBoard) -> adcBoard.write(Field.DELAY, delayInForce));
      Startup.run(crate);
      crate.run((adcBoard, dacBoard) -> adcBoard.write(Field.DELAY, adc.get(Field.DELAY)));
    } else {
      crate.run(Startup::halt);
    }
    crate.run(
        (adcBoard, dacBoard) -> adcBoard.write(Field.DELAY_TRIGGER, adc.get(Field.DELAY_TRIGGER)));
  }

  private static boolean wasReset(Registers found, Registers now) {
    return now.isFreshFromReset() && !found.isFreshFromReset();
  }

  private static void writeNumbers(Board board, Registers wanted, Registers now)
      throws IOException {
    for (Field field : Field.of(board.type())) {
      if (field.isNumberSetting() && now.get(field) != wanted.get(field)) {
        board.write(field, wanted.get(field));
      }
    }
  }

  private static void writeControl(Board board, Registers wanted) throws IOException {
    if (board.read(Register.CONTROL) != wanted.word(Register.CONTROL)) {
      Map<Field, Integer> control = new EnumMap<>(Field.class);
      List.of(Field.RUN_MODE, Field.COMMUTE, Field.FPDP_RESET, Field.ACQ_ENABLE)
          .forEach(field -> control.put(field, wanted.get(field)));
      board.write(control);
    }
  }

  private static Registers withClock(Crate crate, BoardType type) throws RefusedException {
    Registers settings = Loop.settings(crate, type);
    if (!settings.isSet(Field.CLOCK_LOCK)) {
      throw new RefusedException("the " + type + " has no clock lock: check the RF clock");
    }
    return settings;
  }
}
