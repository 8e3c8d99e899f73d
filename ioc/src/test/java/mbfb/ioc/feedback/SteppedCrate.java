package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.CrateSetup;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import org.assertj.core.api.ThrowingConsumer;

/** A running feedback whose time passes only with the bus, however loaded the computer is. */
final class SteppedCrate implements AutoCloseable {
  static final double F0 = 499.654e6 / 480;
  static final AnalysisSettings BAND = new AnalysisSettings(F0);
  static final Progress SILENT = (percent, stage) -> {};

  private static final long DAC_CONTROL = 0x0300_0010;

  final SimCrate sim;
  final Crate crate;

  /** Given the DAC's commute mode each time a write has changed it, on the bus's thread. */
  volatile IntConsumer onSwitch = commute -> {};

  private final VmeBus bus;
  private int commute;

  /** Is told of each access before it happens, on the bus thread. */
  interface Tap {
    void before(boolean writing, long address, int word) throws BusException;
  }

  static final Tap NO_TAP = (writing, address, word) -> {};

  volatile Tap tap;

  /** Makes a crate that is polled, for a test in which a board goes offline and comes back. */
  SteppedCrate() throws IOException {
    this(running(Map.of()), NO_TAP, crate -> {});
  }

  static SimCrate running(Map<SimSetting, Double> settings) throws IOException {
    SimCrate sim = new SimCrate(settings);
    sim.startFeedback();
    return sim;
  }

  SteppedCrate(SimCrate sim, Tap tap, ThrowingConsumer<Crate> beforeOpening) throws IOException {
    this(sim, sim.commissionedSetup(), tap, beforeOpening);
  }

  SteppedCrate(SimCrate sim, CrateSetup setup, Tap tap, ThrowingConsumer<Crate> beforeOpening)
      throws IOException {
    this.sim = sim;
    sim.settings().set(SimSetting.SPEED, 0);
    if (sim.settings().get(SimSetting.CYCLE_TIME) == 0) {
      sim.settings().set(SimSetting.CYCLE_TIME, 8);
    }
    this.tap = tap;
    bus = sim.setup().openBus();
    crate =
        new Crate(new CrateSetup(new SteppingBridge(), setup.adc(), setup.dac(), setup.firmware()));
    beforeOpening.accept(crate);
    crate.open();
  }

  /** Makes a crate that is never polled, so that every run of a test is the same. */
  static SteppedCrate repeatable(SimCrate sim, Tap tap) throws IOException {
    return new SteppedCrate(sim, tap, Crate::stopPolling);
  }

  static SteppedCrate repeatable(Map<SimSetting, Double> settings) throws IOException {
    return repeatable(running(settings), NO_TAP);
  }

  /** Every setting of both boards. */
  List<String> settings() {
    return settings(crate);
  }

  static List<String> settings(Crate crate) {
    return Stream.of(BoardType.values())
        .flatMap(
            type ->
                Field.of(type).stream()
                    .filter(Field::isSetting)
                    .map(
                        field ->
                            type
                                + ":"
                                + field
                                + "="
                                + crate.board(type).status().registers().get(field)))
        .toList();
  }

  int get(BoardType type, Field field) {
    return crate.board(type).status().registers().get(field);
  }

  /** Writes past the driver, as another program might. */
  void write(long address, int word) throws BusException {
    tap.before(true, address, word);
    bus.write(address, word);
  }

  @Override
  public void close() {
    crate.close();
  }

  private final class SteppingBridge implements Bridge, VmeBus {
    @Override
    public VmeBus open(Window window) {
      return this;
    }

    @Override
    public String boardKey(long base) {
      return sim.setup().bridge().boardKey(base);
    }

    @Override
    public long nanoTime() {
      return sim.nanoTime();
    }

    @Override
    public void idle(long nanos) {
      bus.idle(nanos);
    }

    @Override
    public void read(long address, int[] words, int offset, int count) throws BusException {
      tap.before(false, address, 0);
      bus.read(address, words, offset, count);
    }

    @Override
    public void write(long address, int[] words, int offset, int count) throws BusException {
      tap.before(true, address, words[offset]);
      bus.write(address, words, offset, count);
      if (address == DAC_CONTROL && (words[offset] >> 4 & 3) != commute) {
        commute = words[offset] >> 4 & 3;
        onSwitch.accept(commute);
      }
    }

    @Override
    public void close() {
      bus.close();
    }
  }
}
