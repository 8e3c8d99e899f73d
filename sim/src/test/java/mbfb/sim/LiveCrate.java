package mbfb.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import mbfb.driver.crate.BoardSetup;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.CrateSetup;
import mbfb.driver.crate.LiveBoard;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** The driver on a running simulator with the test pattern, and a tap on the bus between them. */
final class LiveCrate implements AutoCloseable {
  /** Called before each access, on the bus's thread. */
  interface Tap {
    void before(boolean writing, long address, int words) throws BusException;
  }

  final SimCrate sim = new SimCrate();
  final List<String> writes = new CopyOnWriteArrayList<>();
  final Crate crate;
  final LiveBoard adc;
  final LiveBoard dac;
  volatile Tap tap = (writing, address, words) -> {};

  /** Set by a benchmark whose tap takes real time, so that the driver goes by that. */
  volatile boolean realTime;

  private final Pacer pacer;

  LiveCrate() throws IOException {
    this(new BoardSetup(Bench.DAC_ADDRESS));
  }

  LiveCrate(BoardSetup dacSetup) throws IOException {
    sim.settings().set(SimSetting.SOURCE, 1);
    sim.startFeedback();
    pacer = Pacer.start(sim);
    crate =
        new Crate(new CrateSetup(new TappedBridge(), new BoardSetup(Bench.ADC_ADDRESS), dacSetup));
    crate.open();
    adc = crate.board(BoardType.ADC);
    dac = crate.board(BoardType.DAC);
  }

  static ConditionFactory eventually() {
    return Awaitility.await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(5))
        .atMost(Duration.ofSeconds(20));
  }

  static boolean isRam(long address) {
    return (address & 0x400000) != 0;
  }

  /** Fails unless the capture is the test pattern from one end to the other. */
  static void assertSeamless(Capture capture) {
    short[] samples = capture.samples();
    for (int i = 0; i < samples.length; i++) {
      if (samples[i] != (byte) (samples[0] + i % 480 + 7 * (i / 480))) {
        throw new AssertionError("seam at turn " + i / 480 + ", bunch " + i % 480);
      }
    }
    assertThat(samples).isNotEmpty();
  }

  /** A field as the simulated board holds it, whatever the state of the bus. */
  int held(BoardType board, Field field) {
    sim.lock().lock();
    try {
      return field.extract(sim.board(board).read(field.register().offset()));
    } finally {
      sim.lock().unlock();
    }
  }

  @Override
  public void close() {
    sim.setFault(BusFault.HANG, false);
    crate.close();
    pacer.close();
  }

  private final class TappedBridge implements Bridge, VmeBus {
    private VmeBus bus;

    @Override
    public VmeBus open(Window window) throws BusException {
      bus = sim.setup().openBus();
      return this;
    }

    @Override
    public String boardKey(long base) {
      return sim.setup().bridge().boardKey(base);
    }

    @Override
    public long nanoTime() {
      return realTime ? System.nanoTime() : sim.nanoTime();
    }

    @Override
    public int read(long address) throws BusException {
      tap.before(false, address, 1);
      return bus.read(address);
    }

    @Override
    public void write(long address, int word) throws BusException {
      tap.before(true, address, 1);
      writes.add("%X=%X".formatted(address, word));
      bus.write(address, word);
    }

    @Override
    public void read(long address, int[] words, int offset, int count) throws BusException {
      tap.before(false, address, count);
      bus.read(address, words, offset, count);
    }

    @Override
    public void write(long address, int[] words, int offset, int count) throws BusException {
      tap.before(true, address, count);
      bus.write(address, words, offset, count);
    }

    @Override
    public void close() {
      bus.close();
    }
  }
}
