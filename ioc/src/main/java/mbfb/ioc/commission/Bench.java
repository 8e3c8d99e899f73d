package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.BoardPair;
import mbfb.driver.BoardRam;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.Pause;
import mbfb.driver.RamLayout;
import mbfb.driver.Registers;
import mbfb.driver.Role;
import mbfb.driver.RunMode;
import mbfb.driver.bus.BusOwner;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.recovery.BoardLease;

/**
 * The steps that the experiments are made of, on boards that an exclusive lease has. Use a bench on
 * the lease's thread, and close it before the lease. An experiment finds the boards stopped.
 *
 * <p>Time is counted in turns by a stop address, and each step that starts or stops a board waits
 * for the status to show it. So nothing depends on the crate's speed, or on how soon it notices a
 * write. An abort of the lease makes the next step fail with an {@link InterruptedIOException}.
 */
final class Bench implements AutoCloseable {
  /**
   * The longest buffer, and so the part of each RAM that is overwritten. All buffer lengths are
   * primes, so that looks at regular intervals do not keep finding the same stop address.
   */
  static final int LONG_TURNS = 6143;

  static final int SHORT_TURNS = 509;

  /** The highest IIR gain that is a shift to the right under every reading. */
  static final int HIGH_IIR_GAIN = Firmware.DEFAULT.iirShift() - Firmware.SHIFT_RANGE;

  /** Counted in looks, a millisecond apart, so that a pause of this process is not a time-out. */
  private static final int PATIENCE_LOOKS = 3000;

  private static final int LOOKS_PER_TASK = 32;

  private final BoardLease lease;
  private final BoardPair boards;
  private int delay;

  /** Borrows everything that an experiment or a reset can change, and stops the boards. */
  Bench(BoardLease lease) throws IOException {
    this.lease = lease;
    boards = lease.boards();
    delay = Math.min(lease.found(ADC).get(Field.DELAY), Field.DELAY.max());
    lease.borrow(Role.START, Role.CALIBRATION);
    lease.write(lease.found().stopped().withMuted(false));
  }

  BoardLease lease() {
    return lease;
  }

  Board board(BoardType type) {
    return boards.board(type);
  }

  BoardRam ram(BoardType type) {
    return boards.ram(type);
  }

  /** Returns the bus, for use inside {@link #call}. */
  VmeBus bus() {
    return boards.owner().bus();
  }

  /**
   * Runs a task on the bus thread. The task may use all the other steps, and no abort comes between
   * them.
   */
  <T> T call(BusOwner.Task<T> task) throws IOException {
    return boards.owner().isBusThread(Thread.currentThread()) ? task.run() : lease.call(task);
  }

  void run(BusOwner.Step step) throws IOException {
    call(
        () -> {
          step.run();
          return true;
        });
  }

  int read(BoardType type, Field field) throws IOException {
    return call(() -> board(type).read(field));
  }

  boolean isSet(BoardType type, Field flag) throws IOException {
    return read(type, flag) != 0;
  }

  void write(BoardType type, Map<Field, Integer> settings) throws IOException {
    run(() -> board(type).write(settings));
  }

  void route(BoardType type, Commute commute) throws IOException {
    write(type, commute.routing());
  }

  /** Loads taps in the order of their addresses, and gives all bunches the same gains. */
  void setFilter(int[] taps, int iirGain, int firGain) throws IOException {
    Map<Field, Integer> settings = new EnumMap<>(Field.class);
    for (int k = 0; k < Field.TAPS.size(); k++) {
      settings.put(Field.TAPS.get(k), k < taps.length ? taps[k] : 0);
    }
    settings.putAll(
        Map.of(Field.IIR_GAIN, iirGain, Field.FIR_GAIN, firGain, Field.BUNCH_GAIN, firGain));
    write(ADC, settings);
  }

  void muteFilter() throws IOException {
    setFilter(new int[0], HIGH_IIR_GAIN, 0);
  }

  void setTurns(int adcTurns, int dacTurns) throws IOException {
    write(ADC, Map.of(Field.LAST_ADDR, RamLayout.lastAddress(adcTurns)));
    write(DAC, Map.of(Field.LAST_ADDR, RamLayout.lastAddress(dacTurns)));
  }

  int delay() {
    return delay;
  }

  /** Sets the bunch delay of all later starts. */
  void useDelay(int newDelay) {
    delay = newDelay;
  }

  /**
   * Resets a board, and returns the registers as the reset left them. The board gets its clock
   * phases back at once, and a control word that a later recovery cannot take for a power cycle.
   */
  Registers reset(BoardType type) throws IOException {
    return call(
        () -> {
          Board board = board(type);
          board.reset();
          await(() -> board.read(Field.RESET) == 0);
          Registers defaults = board.readAll();
          board.restore(lease.found(type).values(Field.withRole(type, Role.CALIBRATION)));
          board.write(Commute.RECORD.frozen());
          return defaults;
        });
  }

  /** Enables both boards and fires the timer, without waiting for them to start. */
  void trigger(Commute adc, Commute dac) throws IOException {
    run(
        () -> {
          write(ADC, Map.of(Field.DELAY, delay));
          enable(DAC, dac);
          enable(ADC, adc);
          write(ADC, Map.of(Field.DELAY_TRIGGER, 1));
        });
  }

  /** Starts both boards by the timer, and returns whether the DAC has started and gets data. */
  boolean tryStart(Commute adc, Commute dac) throws IOException {
    trigger(adc, dac);
    return await(() -> isSet(DAC, Field.STARTED) && isSet(DAC, Field.DVALID));
  }

  void start(Commute adc, Commute dac) throws IOException {
    if (!tryStart(adc, dac)) {
      throw new BoardException(
          "The DAC did not start, or got no data. Check the START DAC line and the FPDP cable.");
    }
  }

  /**
   * Stops both boards, and arms the timer for the next start. The ADC stops first, so that the DAC
   * has received the kicks for the newest turns in the ADC's RAM.
   *
   * @return the most nanoseconds that can lie between the two stops
   */
  @CanIgnoreReturnValue
  long stop() throws IOException {
    long apart =
        call(
            () -> {
              write(ADC, Map.of(Field.DELAY_TRIGGER, 0));
              long began = bus().nanoTime();
              write(ADC, Map.of(Field.ACQ_ENABLE, 0));
              write(DAC, Map.of(Field.ACQ_ENABLE, 0));
              return bus().nanoTime() - began;
            });
    // The manual does not promise that these flags fall, so the wait may run out.
    await(() -> !isSet(ADC, Field.DVALID) && !isSet(DAC, Field.STARTED));
    return apart;
  }

  /** Lets the DAC record so many turns from a new start, and stops the boards. */
  void record(Commute adc, int turns) throws IOException {
    start(adc, Commute.RECORD);
    awaitTurns(DAC, turns);
    stopDacFirst();
  }

  /**
   * Stops the boards so that the DAC's newest turns are kicks, whatever it makes of a silent link.
   */
  void stopDacFirst() throws IOException {
    run(
        () -> {
          write(DAC, Map.of(Field.ACQ_ENABLE, 0));
          stop();
        });
  }

  void awaitTurns(BoardType recorder, int turns) throws IOException {
    awaitTurns(recorder, turns, () -> {});
  }

  /**
   * Waits until a board has recorded at least so many turns. Whole passes through the buffer
   * between two looks are not counted, which only makes the wait longer.
   *
   * @param meanwhile runs on the bus thread after each look
   */
  void awaitTurns(BoardType recorder, int turns, BusOwner.Step meanwhile) throws IOException {
    int size = read(recorder, Field.LAST_ADDR) + 1;
    int stop = read(recorder, Field.STOP_ADDR);
    // The first move is not counted, because it may start from an address of an earlier recording.
    long words = -1;
    for (int still = 0; words < (long) turns * RamLayout.WORDS_PER_TURN; ) {
      int previous = stop;
      List<Integer> moves = call(() -> followStopAddress(recorder, previous, meanwhile));
      for (int next : moves) {
        words = words < 0 ? 0 : words + Math.floorMod(next - stop, size);
        stop = next;
      }
      still = moves.isEmpty() ? still + 1 : 0;
      if (still == PATIENCE_LOOKS) {
        throw new BoardException(
            "The %s's stop address stands still although it is set to record. Check the RF clock%s."
                .formatted(recorder, recorder == DAC ? " and the FPDP cable" : ""));
      }
      if (moves.size() < LOOKS_PER_TASK) {
        Pause.millis(1);
      }
    }
  }

  /** Returns the turn of a stopped board's buffer that it was recording when it stopped. */
  int lastTurn(BoardType type) throws IOException {
    return read(type, Field.STOP_ADDR) / RamLayout.WORDS_PER_TURN;
  }

  /** Reads the newest whole turns of a board that is not recording. */
  int[] readNewest(BoardType type, int turns) throws IOException {
    return readTurns(type, lastTurn(type) - turns, turns);
  }

  /** Reads turns of a buffer. Their numbers wrap around at its end, and may be negative. */
  int[] readTurns(BoardType type, int first, int turns) throws IOException {
    int size = read(type, Field.LAST_ADDR) + 1;
    int start = Math.floorMod(first * RamLayout.WORDS_PER_TURN, size);
    int count = turns * RamLayout.WORDS_PER_TURN;
    int beforeEnd = Math.min(count, size - start);
    int[] words = Arrays.copyOf(ram(type).read(start, beforeEnd), count);
    System.arraycopy(ram(type).read(0, count - beforeEnd), 0, words, beforeEnd, count - beforeEnd);
    return words;
  }

  /** Leaves the boards at rest, so that their RAMs can be restored. It works after an abort. */
  @Override
  public void close() throws IOException {
    boards.owner().run(this::stop);
  }

  private List<Integer> followStopAddress(BoardType recorder, int from, BusOwner.Step meanwhile)
      throws IOException {
    List<Integer> moves = new ArrayList<>();
    for (int previous = from; moves.size() < LOOKS_PER_TASK; ) {
      int stop = read(recorder, Field.STOP_ADDR);
      meanwhile.run();
      if (stop == previous) {
        break;
      }
      moves.add(stop);
      previous = stop;
    }
    return moves;
  }

  private void enable(BoardType type, Commute commute) throws IOException {
    Map<Field, Integer> control = new EnumMap<>(commute.routing());
    control.put(Field.RUN_MODE, RunMode.TIMER);
    control.put(Field.ACQ_ENABLE, 1);
    write(type, control);
  }

  @CanIgnoreReturnValue
  private boolean await(BusOwner.Task<Boolean> condition) throws IOException {
    for (int look = 0; look < PATIENCE_LOOKS; look++) {
      if (call(condition)) {
        return true;
      }
      Pause.millis(1);
    }
    return false;
  }
}
