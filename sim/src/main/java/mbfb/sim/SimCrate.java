package mbfb.sim;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import mbfb.driver.BoardType;
import mbfb.driver.Machine;
import mbfb.driver.RefusedException;
import mbfb.driver.bus.VmeBus;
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

  /** No more stray writes than this are kept, so that a runaway program cannot fill the heap. */
  static final int MAX_STRAY_WRITES = 10_000;

  /** The lock is released after this many turns, so that a long step does not hold up the bus. */
  private static final int TURNS_PER_LOCK = 32;

  private final Lock lock = new ReentrantLock(true);
  private final SimSettings settings;
  private final AddressMap addresses;
  private final SimBridge bridge = new SimBridge(this);
  private final SimAdc adc;
  private final SimDac dac;
  private final Beam beam;
  private final SignalSource beamSignal;
  private final SignalSource pattern = new TestPattern();
  private final Turn samples = new Turn();
  private final DelayLine toAdc = new DelayLine();
  private final DelayLine toKicker = new DelayLine();

  // These two are guarded by the lock.
  private final List<StrayWrite> strayWrites = new ArrayList<>();
  private Runnable beforeTurn = () -> {};

  // These are written under the lock, and read without it.
  private volatile long turn;
  private volatile long nanos;

  /** The part of a nanosecond that the clock does not show yet. Guarded by the lock. */
  private double nanosFraction;

  /** The time that bus accesses have taken beyond whole turns. Guarded by the lock. */
  private double nanosIntoTurn;

  /** Makes a crate with the default settings, whose boards are fresh from reset. */
  public SimCrate() {
    this(new SimSettings(), AddressMap.DEFAULT, UnaryOperator.identity());
  }

  /**
   * Makes a crate with these settings, such as those of {@link SimFirmware#random}. This is the
   * only way to give a setting that {@linkplain SimSetting#isFixed fixes the address map}.
   */
  public SimCrate(Map<SimSetting, Double> settings) throws RefusedException {
    this(new SimSettings(settings), UnaryOperator.identity());
  }

  /** Makes a crate in which another signal source takes the beam's place. */
  SimCrate(SimSettings settings, UnaryOperator<SignalSource> replaceBeam) throws RefusedException {
    this(settings, AddressMap.of(settings), replaceBeam);
  }

  private SimCrate(
      SimSettings settings, AddressMap addresses, UnaryOperator<SignalSource> replaceBeam) {
    this.settings = settings;
    this.addresses = addresses;
    beam = new Beam(settings);
    beamSignal = replaceBeam.apply(beam);
    dac = new SimDac(settings, () -> adc().isSending());
    adc = new SimAdc(settings, dac::startSignal, beam.pickup());
    adc.reset();
    dac.reset();
  }

  /**
   * Returns what the driver needs to reach this crate. It has the right addresses but, like a crate
   * that has not been commissioned, the default reading of the manual.
   */
  public CrateSetup setup() {
    return new CrateSetup(
        bridge,
        new BoardSetup(addresses.address(BoardType.ADC)),
        new BoardSetup(addresses.address(BoardType.DAC)));
  }

  /**
   * Returns the setup that commissioning should find for the firmware as it is now set. Its bunch
   * offsets are 0, wherever the ADC has started.
   */
  public CrateSetup commissionedSetup() {
    return SimFirmware.describe(settings, setup());
  }

  public SimSettings settings() {
    return settings;
  }

  /**
   * Sets the boards up over the bus and starts them with the loop closed, as an engineer would have
   * done. The filter suits the default machine, and the loop is the same under every reading of the
   * manual.
   */
  public void startFeedback() {
    start(FeedbackFilter.DEFAULT);
  }

  /**
   * Like {@link #startFeedback}, but with a filter designed for the machine as it is now set. It
   * holds every machine of {@link SimMachine}. A camshaft becomes the selected bunch, with a gain
   * that makes up for its current. The start shakes the beam, which takes 5,000 turns to settle.
   */
  public void startFittedFeedback() {
    start(FeedbackFilter.fittedTo(settings));
  }

  /** Changes to a machine of {@link SimMachine}, with a fitted feedback and a new beam. */
  public void load(Map<SimSetting, Double> machine) throws RefusedException {
    settings.setAll(machine);
    startFittedFeedback();
    refill();
  }

  /**
   * Returns the bunch at which the ADC last started, and which therefore comes first in its RAM.
   */
  public int firstBunch() {
    return locked(adc::firstBunch);
  }

  /** Returns the bus writes so far that fell outside the registers and the RAMs, oldest first. */
  public List<StrayWrite> strayWrites() {
    return locked(() -> List.copyOf(strayWrites));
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

  /**
   * The true amplitude of {@link SimSetting#MODE} in each bunch, in ADC counts. With a spread of fs
   * it is the mean over the bunches, and those in resonance swing further.
   */
  public double amplitude() {
    return locked(beam::amplitude);
  }

  /** Kicks the beam so that the mode has this amplitude, from which it then grows or decays. */
  public void setAmplitude(double counts) {
    runLocked(() -> beam.displace(counts));
  }

  /**
   * Measures the net rate, in 1/s, of the fastest small motion with the loop open, by tracking a
   * copy of the beam without noise. That takes some milliseconds, and leaves the crate as it is.
   *
   * <p>The result is {@link SimSetting#GROWTH}, with two exceptions. A second mode couples to the
   * first unless the fill is even, which shifts both rates. And the other modes never decay faster
   * than by radiation damping.
   */
  public double openLoopGrowth() {
    return new FreeMotion(settings, new FillPattern(settings)).measureGrowth();
  }

  /** Returns the open-loop frequency of {@link SimSetting#MODE} in Hz. A spread moves it off fs. */
  public double modeFrequency() {
    return locked(() -> beam.motion().modeFrequency());
  }

  /**
   * Whether the beam has been dumped, or has passed {@link SimSetting#LOSS_AMPLITUDE}. It stays
   * lost until {@link #refill}, and the ADC sees only its own noise.
   */
  public boolean isBeamLost() {
    return locked(beam::isLost);
  }

  public void dump() {
    runLocked(beam::dump);
  }

  /** Dumps the beam when this many more turns have passed, such as in the middle of a capture. */
  public void dumpAfter(long turns) {
    runLocked(() -> beam.dumpAt(turn + turns));
  }

  /** Replaces the beam, lost or not, by one at rest. */
  public void refill() {
    runLocked(beam::refill);
  }

  public void setFault(BoardType board, BoardFault fault, boolean present) {
    runLocked(() -> board(board).setFault(fault, present));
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

  AddressMap addresses() {
    return addresses;
  }

  SimBridge bridge() {
    return bridge;
  }

  /** The caller holds the lock. */
  void noteStrayWrite(long address, int[] words, int index, int count) {
    for (int i = 0; i < count && strayWrites.size() < MAX_STRAY_WRITES; i++) {
      strayWrites.add(new StrayWrite(address + (long) i * Integer.BYTES, words[index + i]));
    }
  }

  /** Runs this, under the lock, before each turn from now on. The caller holds the lock. */
  void beforeEachTurn(Runnable action) {
    beforeTurn = action;
  }

  void runLocked(Runnable action) {
    lock.lock();
    try {
      action.run();
    } finally {
      lock.unlock();
    }
  }

  private <T> T locked(Supplier<T> action) {
    lock.lock();
    try {
      return action.get();
    } finally {
      lock.unlock();
    }
  }

  private void start(FeedbackFilter filter) {
    try (VmeBus bus = setup().openBus()) {
      FeedbackStarter.start(this, bus, filter);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void simulate(int turns) {
    SignalSource source = settings.isOn(SimSetting.SOURCE) ? pattern : beamSignal;
    // The cables make up the rest of a turn, so that the right delay meets the same bunch.
    int cable = Math.floorMod(-1 - settings.whole(SimSetting.DELAY), Machine.BUNCHES);
    long first = turn;
    for (int i = 0; i < turns; i++) {
      beforeTurn.run();
      source.sample(first + i, samples.edit());
      clip(samples.edit());
      // The boards' turns begin at the ADC's first bunch, so they end this much before the ring's.
      int behind = (Machine.BUNCHES - adc.firstBunch()) % Machine.BUNCHES;
      if (behind != 0 || settings.isOn(SimSetting.START_SEED)) {
        System.arraycopy(toAdc.pass(samples, behind), 0, samples.edit(), 0, Machine.BUNCHES);
      }
      Turn output = dac.turn(adc.turn(samples));
      int delay = dac.lag() + cable - behind;
      // Only a wrong delay can be negative here. It then reaches the same bunch a turn later.
      source.kick(toKicker.pass(output, delay < 0 ? delay + Machine.BUNCHES : delay));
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
      counts[b] = FastMath.clamp(counts[b], Byte.MIN_VALUE, Byte.MAX_VALUE);
    }
  }
}
