package mbfb.driver.recovery;

import static java.util.Objects.requireNonNull;
import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import mbfb.driver.AdcBoard;
import mbfb.driver.BoardException;
import mbfb.driver.BoardPair;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Pause;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import mbfb.driver.Role;

/**
 * The one order in which the boards are written. What takes the kicker off the beam comes first,
 * then the filter and the other numbers, then a start if there is one, and what closes the loop
 * comes last. An instance writes one snapshot once, on the bus thread.
 */
final class SnapshotWriter {
  /** Two time constants of the IIR, after which the FIR blocks the rest of the bunches' offsets. */
  private static final long SETTLE_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  private static final int HALT_POLLS = 200;
  private static final int START_POLLS = 1000;

  /** The boards took their settings, but did not start. Trying again will not help. */
  static final class NoStartException extends BoardException {
    private static final long serialVersionUID = 1;

    NoStartException() {
      super("the DAC did not start, or gets no data: check the START DAC line and the FPDP link");
    }
  }

  private final CrateSnapshot snapshot;
  private final BoardPair boards;
  private final AdcBoard adc;

  /** What each covered board holds, kept up to date so that no step has to read it again. */
  private final Map<BoardType, Registers> present = new EnumMap<>(BoardType.class);

  private final Map<BoardType, Registers> wanted = new EnumMap<>(BoardType.class);

  SnapshotWriter(CrateSnapshot snapshot, BoardPair boards) throws IOException {
    this.snapshot = snapshot;
    this.boards = boards;
    adc = boards.adc();
    for (BoardType board : snapshot.settings().keySet()) {
      Registers now = boards.board(board).readSettings();
      present.put(board, now);
      wanted.put(board, now.with(snapshot.settings(board)));
    }
  }

  void write() throws IOException {
    if (snapshot.covers(Role.START)) {
      restart();
    } else {
      Registers dac = present.get(DAC);
      if (dac != null
          && dac.isEnabled()
          && (dac.commute() == Commute.PLAY || !wanted(DAC).isSetToPass())) {
        write(DAC, Role.ROUTING);
      }
      writeNumbers(snapshot.muted());
    }
    if (snapshot.coversTaps() && !snapshot.muted()) {
      adc.unmute();
    }
    write(ADC, Role.ROUTING, Role.START);
    write(DAC, Role.ROUTING, Role.START);
  }

  private void restart() throws IOException {
    boolean starts = present.size() == 2 && !snapshot.running().isEmpty();
    // The timer is armed while the boards still run, to keep the time without feedback short.
    if (starts && present(ADC).isSet(Field.DELAY_TRIGGER)) {
      change(ADC, Map.of(Field.DELAY_TRIGGER, 0));
      Pause.millis(AdcBoard.TRIGGER_HOLD_MILLIS);
    }
    halt(DAC, Commute.RECORD);
    halt(ADC, Commute.PASS);
    for (int poll = 0; starts && poll < HALT_POLLS && showsRunning(); poll++) {
      adc.idle(SETTLE_NANOS);
    }
    if (snapshot.covers(DAC, Field.COMMUTE)
        && snapshot.covers(DAC, Field.LAST_ADDR)
        && boards.dac().read(Field.FIFO_OVERFLOW) != 0) {
      // The manual does not say that anything but a reset clears this flag.
      boards.dac().reset();
      present.put(DAC, boards.dac().readSettings());
      halt(DAC, Commute.RECORD);
    }

    // The DAC starts in its final mode, because a FIFO that is not fed may lose the bunch delay.
    // So it is the muted filter that keeps the IIR's first transient off the beam.
    writeNumbers(
        snapshot.muted() || (starts && snapshot.coversTaps() && wanted(DAC).isSetToPass()));
    if (starts) {
      start();
    } else if (present.containsKey(ADC)) {
      change(ADC, wanted(ADC).values(List.of(Field.DELAY_TRIGGER)));
    }
  }

  private void start() throws IOException {
    change(ADC, Map.of(Field.DELAY, snapshot.delayInForce().orElse(wanted(ADC).get(Field.DELAY))));
    for (BoardType board : List.of(DAC, ADC)) {
      if (snapshot.running().contains(board)) {
        change(board, wanted(board).values(controlSettings(board)));
      }
    }
    change(ADC, Map.of(Field.DELAY_TRIGGER, 1));

    for (int poll = 0; poll == 0 || !dacIsReady(); poll++) {
      if (poll == START_POLLS) {
        throw new NoStartException();
      }
      adc.idle(SETTLE_NANOS);
    }
    write(ADC, Role.TUNING);
  }

  /** Real boards halt at once, but a simulator behind a file must get the time to notice. */
  private boolean showsRunning() throws IOException {
    return boards.dac().read(Field.STARTED) != 0 && adc.read(Field.DVALID) != 0;
  }

  private boolean dacIsReady() throws IOException {
    if (!snapshot.running().contains(DAC)) {
      return true;
    }
    int status = boards.dac().read(Register.STATUS);
    boolean expectsData =
        snapshot.running().contains(ADC)
            && wanted(ADC).isSetToSend()
            && !wanted(DAC).isSet(Field.FPDP_RESET);
    return Field.STARTED.extract(status) != 0
        && (!expectsData || Field.DVALID.extract(status) != 0);
  }

  /**
   * Writes a control word that differs from the power-on value, so that a reset can be detected.
   */
  private void halt(BoardType board, Commute commute) throws IOException {
    if (present.containsKey(board)
        && (present(board).isEnabled() || !snapshot.running().isEmpty())) {
      change(
          board, Map.of(Field.ACQ_ENABLE, 0, Field.COMMUTE, commute.bits(), Field.FPDP_RESET, 1));
    }
  }

  private void writeNumbers(boolean muted) throws IOException {
    if (muted) {
      adc.mute();
    }
    write(ADC, Role.TUNING, Role.CALIBRATION);
    write(DAC, Role.TUNING, Role.CALIBRATION);
  }

  private void write(BoardType board, Role... roles) throws IOException {
    if (wanted.containsKey(board)) {
      change(board, wanted(board).values(Field.withRole(board, roles)));
    }
  }

  /** Writes those of the values that the board does not hold yet. */
  private void change(BoardType board, Map<Field, Integer> values) throws IOException {
    Map<Field, Integer> differing = new HashMap<>(values);
    differing.entrySet().removeIf(value -> present(board).get(value.getKey()) == value.getValue());
    boards.board(board).restore(differing);
    present.put(board, present(board).with(differing));
  }

  private static List<Field> controlSettings(BoardType board) {
    return Register.CONTROL.fields(board).stream().filter(Field::isSetting).toList();
  }

  private Registers present(BoardType board) {
    return requireNonNull(present.get(board));
  }

  private Registers wanted(BoardType board) {
    return requireNonNull(wanted.get(board));
  }
}
