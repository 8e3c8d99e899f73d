package mbfb.sim;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.UnaryOperator;
import mbfb.driver.AdcBoard;
import mbfb.driver.Board;
import mbfb.driver.BoardAddress;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.DacBoard;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.RunMode;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import mbfb.driver.crate.BoardSetup;
import mbfb.driver.crate.CrateSetup;

/**
 * A simulated ADC and DAC with the machine around them. Any thread may call its methods.
 *
 * <p>The crate has no thread of its own. Its time passes only in {@link #step}, and in bus accesses
 * if {@link SimSetting#CYCLE_TIME} or {@link SimSetting#BLOCK_RATE} is set. The same calls
 * therefore always give the same data. A {@link Pacer} makes the crate run live.
 */
public final class SimCrate {
  public static final double REVOLUTION_HZ = SimSetting.RF.initial() / Machine.BUNCHES;

  /** The largest amplitude, in ADC counts, that {@link #setAmplitude} takes. */
  public static final int MAX_AMPLITUDE = 500;

  static final int RAM_OFFSET = 0x400000;
  static final BoardAddress ADC = new BoardAddress(5, 4, OptionalLong.of(RAM_OFFSET));
  static final BoardAddress DAC = new BoardAddress(6, 4, OptionalLong.of(RAM_OFFSET));
  static final Window WINDOW = ADC.decoded().span(DAC.decoded());

  /**
   * The taps of a band-pass filter with no DC gain. Together with the IIR and the hold, it lags 6.4
   * kHz by 90 degrees.
   */
  private static final int[] INITIAL_TAPS = {
    12725, 20918, 19834, 9875, -5274, -20009, -28875, -28594, -19269, -4349, 10643, 20160, 20682,
    12014, -2635, -17846
  };

  /** The lock is released after this many turns, so that a long step does not hold up the bus. */
  private static final int TURNS_PER_LOCK = 32;

  private final Lock lock = new ReentrantLock(true);
  private final SimSettings settings = new SimSettings();
  private final SimBridge bridge = new SimBridge(this);
  private final SimAdc adc;
  private final SimDac dac;
  private final Beam beam = new Beam(settings);
  private final SignalSource pickup;
  private final SignalSource pattern = new TestPattern();
  private final Turn samples = new Turn();
  private final DelayLine toKicker = new DelayLine();

  // These are written under the lock, and read without it.
  private volatile long turn;
  private volatile long nanos;

  /** The part of a nanosecond that the clock does not show yet. Guarded by the lock. */
  private double nanosFraction;

  /** The time that bus accesses have taken beyond whole turns. Guarded by the lock. */
  private double nanosIntoTurn;

  /** Makes a crate whose boards are fresh from reset. */
  public SimCrate() {
    this(ByteBuffer.allocate((int) WINDOW.size()));
  }

  /**
   * Makes a crate that keeps its RAMs and stop addresses in {@code window}, a big-endian image of
   * {@link #WINDOW}.
   */
  SimCrate(ByteBuffer window) {
    this(window, UnaryOperator.identity());
  }

  /** Makes a crate in which another signal source takes the beam's place. */
  SimCrate(ByteBuffer window, UnaryOperator<SignalSource> replaceBeam) {
    pickup = replaceBeam.apply(beam);
    dac = new SimDac(space(window, DAC), () -> adc().isSending(), settings);
    adc = new SimAdc(space(window, ADC), dac::startSignal);
    adc.reset();
    dac.reset();
  }

  /** Returns what the driver needs to reach this crate. */
  public CrateSetup setup() {
    return new CrateSetup(bridge, new BoardSetup(ADC), new BoardSetup(DAC));
  }

  public SimSettings settings() {
    return settings;
  }

  /**
   * Sets the boards up over the bus and starts them with the loop closed, as an engineer would have
   * done.
   */
  public void startFeedback() {
    try (VmeBus bus = setup().openBus()) {
      AdcBoard adcBoard = new AdcBoard(bus, ADC);
      adcBoard.writeTaps(INITIAL_TAPS);
      adcBoard.write(Field.IIR_GAIN, 9);
      adcBoard.write(Field.FIR_GAIN, 5);
      adcBoard.write(Field.BUNCH_GAIN, 5);
      adcBoard.write(Field.DELAY, (int) settings.get(SimSetting.DELAY));
      for (Board board : new Board[] {new DacBoard(bus, DAC), adcBoard}) {
        board.write(
            Map.of(
                Field.RUN_MODE,
                RunMode.TIMER,
                Field.COMMUTE,
                Commute.PASS_AND_RECORD.bits(),
                Field.FPDP_RESET,
                0,
                Field.ACQ_ENABLE,
                1));
      }
      adcBoard.triggerStart();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Simulates this many turns on the calling thread. Bus accesses may come in between. */
  public void step(int turns) {
    for (int left = turns; left > 0; left -= TURNS_PER_LOCK) {
      lock.lock();
      try {
        int count = Math.min(TURNS_PER_LOCK, left);
        simulate(count);
        advanceClock(count * nanosPerTurn());
      } finally {
        lock.unlock();
      }
    }
  }

  /** Returns the number of turns simulated so far. */
  public long turns() {
    return turn;
  }

  /** Returns the simulated time so far, in nanoseconds. */
  public long nanoTime() {
    return nanos;
  }

  /**
   * Lets the time of a bus access pass. What is left of it after whole turns counts towards the
   * next access, so that many short accesses add up exactly.
   */
  void elapse(double accessNanos) {
    if (accessNanos == 0) {
      return;
    }
    lock.lock();
    try {
      double period = nanosPerTurn();
      nanosIntoTurn += accessNanos;
      int turns = (int) (nanosIntoTurn / period);
      nanosIntoTurn -= turns * period;
      simulate(turns);
      advanceClock(accessNanos);
    } finally {
      lock.unlock();
    }
  }

  /** The true amplitude of {@link SimSetting#MODE} in each bunch, in ADC counts. */
  public double amplitude() {
    lock.lock();
    try {
      return beam.amplitude();
    } finally {
      lock.unlock();
    }
  }

  /** Kicks the beam so that the mode has this amplitude, from which it then grows or decays. */
  public void setAmplitude(double counts) {
    lock.lock();
    try {
      beam.displace(counts);
    } finally {
      lock.unlock();
    }
  }

  public void setFault(BoardType board, BoardFault fault, boolean present) {
    lock.lock();
    try {
      board(board).setFault(fault, present);
    } finally {
      lock.unlock();
    }
  }

  public void setFault(BusFault fault, boolean present) {
    bridge.setFault(fault, present);
  }

  /** Returns the lock that guards the boards and the beam. */
  Lock lock() {
    return lock;
  }

  SimBoard board(BoardType type) {
    return type == BoardType.ADC ? adc : dac;
  }

  static BoardAddress address(BoardType type) {
    return type == BoardType.ADC ? ADC : DAC;
  }

  static ByteBuffer space(ByteBuffer window, BoardAddress board) {
    return window.slice((int) (board.base() - WINDOW.start()), (int) board.decoded().size());
  }

  private void simulate(int turns) {
    SignalSource source = settings.get(SimSetting.SOURCE) == 0 ? pickup : pattern;
    int cable = Math.floorMod(-1 - (int) settings.get(SimSetting.DELAY), Machine.BUNCHES);
    long first = turn;
    for (int i = 0; i < turns; i++) {
      source.sample(first + i, samples.edit());
      clip(samples.edit());
      source.kick(toKicker.pass(dac.turn(adc.turn(samples)), dac.lag() + cable));
    }
    turn = first + turns;
  }

  private void advanceClock(double byNanos) {
    double sum = nanosFraction + byNanos;
    long now = nanos + (long) sum;
    nanosFraction = sum % 1;
    nanos = now;
  }

  private double nanosPerTurn() {
    return 1e9 * Machine.BUNCHES / settings.get(SimSetting.RF);
  }

  private SimAdc adc() {
    return adc;
  }

  private static void clip(int[] counts) {
    for (int b = 0; b < Machine.BUNCHES; b++) {
      counts[b] = Math.max(Byte.MIN_VALUE, Math.min(Byte.MAX_VALUE, counts[b]));
    }
  }
}
