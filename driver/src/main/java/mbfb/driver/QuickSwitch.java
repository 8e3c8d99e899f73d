package mbfb.driver;

import java.io.IOException;
import java.util.List;

/**
 * Switches the loop with the fewest bus accesses, for a measurement that is racing the beam. The
 * checks that {@link Board#write} makes around each write are made before and after instead: the
 * constructor checks both boards' identities and reads the words, and {@link #verify} reads them
 * back. Use it on the bus thread under a lease, and only while nothing else writes to the boards.
 */
public final class QuickSwitch {
  private final AdcBoard adc;
  private final DacBoard dac;
  private final List<Integer> filter;
  private int adcControl;
  private int dacControl;
  private boolean tapsWritten;

  public QuickSwitch(AdcBoard adc, DacBoard dac) throws IOException {
    this.adc = adc;
    this.dac = dac;
    adcControl = readControl(adc);
    dacControl = readControl(dac);
    filter = adc.readFilter();
  }

  /** Reads the control words again, after something else has written them. */
  public void reread() throws IOException {
    adcControl = readControl(adc);
    dacControl = readControl(dac);
  }

  public void routeAdc(Commute commute) throws IOException {
    adcControl = route(adc, adcControl, commute);
  }

  public void routeDac(Commute commute) throws IOException {
    dacControl = route(dac, dacControl, commute);
  }

  /** Works like {@link AdcBoard#mute} and {@link AdcBoard#unmute}. */
  public void setMuted(boolean muted) throws IOException {
    if (muted != adc.hiddenState().isMuted()) {
      tapsWritten = true;
      adc.sendTaps(filter, muted);
    }
  }

  /** Fails unless the boards hold what was last written. */
  public void verify() throws IOException {
    verify(dac, dacControl);
    verify(adc, adcControl);
    if (tapsWritten) {
      adc.verifyTaps(filter);
      tapsWritten = false;
    }
  }

  private static int readControl(Board board) throws IOException {
    board.checkIdentity();
    return board.read(Register.CONTROL) & Register.CONTROL.keptBits(board.type());
  }

  private static int route(Board board, int before, Commute commute) throws IOException {
    int word = Field.FPDP_RESET.insert(Field.COMMUTE.insert(before, commute.bits()), 0);
    if (word != before) {
      board.send(Register.CONTROL, before, word);
    }
    return word;
  }

  private static void verify(Board board, int written) throws IOException {
    int found = board.read(Register.CONTROL) & Register.CONTROL.keptBits(board.type());
    if (found != written) {
      throw new BoardException(
          "the %s's CONTROL read back 0x%08X after writing 0x%08X"
              .formatted(board.type(), found, written));
    }
  }
}
