package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.Map;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.DacBoard;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.LoopFilter;

/** The boards while one procedure has them to itself. If it fails, all is put back as it was. */
final class Stage {
  interface Body<T> {
    T run(Stage stage) throws IOException;
  }

  private final Crate crate;
  private final FoundSettings found;

  private Stage(Crate crate) throws IOException {
    this.crate = crate;
    for (BoardType type : BoardType.values()) {
      if (crate.board(type).ring().isHeld()) {
        throw new RefusedException("busy: a post-mortem is being read");
      }
    }
    found = new FoundSettings(crate);
  }

  /** Refuses unless both boards are online and have their clocks. */
  static <T> T run(Crate crate, String name, Body<T> body) throws IOException {
    return crate.callAlone(
        name,
        () -> {
          Stage stage = new Stage(crate);
          try {
            T result = body.run(stage);
            crate.forgetWayBack();
            return result;
          } catch (IOException | RuntimeException failure) {
            try {
              stage.found.restore();
            } catch (IOException second) {
              throw new BoardException(failure.getMessage() + "; " + second.getMessage(), failure);
            }
            throw failure;
          }
        });
  }

  /** Sends the DAC's output one way or another, with its link out of reset. */
  static void route(DacBoard dac, Commute commute) throws IOException {
    dac.write(Map.of(Field.COMMUTE, commute.bits(), Field.FPDP_RESET, 0));
  }

  Crate crate() {
    return crate;
  }

  FoundSettings found() {
    return found;
  }

  /** A board as last read. */
  Registers registers(BoardType type) throws RefusedException {
    var status = crate.board(type).status();
    Registers registers = status.registers();
    if (registers == null) {
      throw new RefusedException("the " + type + " is offline: " + status.error());
    }
    return registers;
  }

  void route(Commute commute) throws IOException {
    crate.run((adc, dac) -> route(dac, commute));
  }

  /** Starts both boards anew, with the loop open. */
  void restart() throws IOException {
    found.noteRestart();
    Startup.run(crate);
  }

  /** Makes the ADC fill its whole RAM. If the loop was open at the ADC, it is now at the DAC. */
  void recordAll() throws IOException {
    crate.board(BoardType.ADC).ring().requireReachable();
    crate.run(
        (adc, dac) -> {
          if (!adc.readAll().isSetToPass()) {
            route(dac, Loop.OPEN);
          }
          adc.write(Field.LAST_ADDR, RamLayout.lastAddress(RamLayout.MAX_TURNS));
          adc.write(Map.of(Field.COMMUTE, Commute.PASS_AND_RECORD.bits(), Field.FPDP_RESET, 0));
        });
  }

  /** Puts kicks into the DAC's RAM. The loop stays closed meanwhile if it is, and else open. */
  void load(byte[] kicks) throws IOException {
    crate.board(BoardType.DAC).ring().requireReachable();
    crate.run((adc, dac) -> FoundSettings.holdRam(dac, dac.readAll().isSetToPass()));
    crate.board(BoardType.DAC).ring().load(kicks);
  }

  /** Writes the taps and gains, the same for every bunch. For an open loop. */
  void write(LoopFilter filter) throws IOException {
    crate.run(
        (adc, dac) -> {
          adc.writeTaps(filter.taps());
          adc.write(Field.IIR_GAIN, filter.iirGain());
          adc.write(Field.FIR_GAIN, filter.firGain());
          adc.write(Field.BUNCH_GAIN, filter.firGain());
        });
  }
}
