package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.List;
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
import mbfb.sim.SimCrate;
import org.assertj.core.api.ThrowingConsumer;

/** A running feedback whose time passes only with bus reads, however loaded the computer is. */
final class SteppedCrate implements AutoCloseable {
  static final double F0 = 499.654e6 / 480;
  static final Progress SILENT = (percent, stage) -> {};

  private static final long DAC_CONTROL = 0x0300_0010;
  private static final int TURNS_PER_READ = 8;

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

  volatile Tap tap;

  SteppedCrate() throws IOException {
    this(running(), (writing, address, word) -> {}, crate -> {});
  }

  private static SimCrate running() {
    SimCrate sim = new SimCrate();
    sim.startFeedback();
    return sim;
  }

  SteppedCrate(SimCrate sim, Tap tap, ThrowingConsumer<Crate> beforeOpening) throws IOException {
    this.sim = sim;
    this.tap = tap;
    bus = sim.setup().openBus();
    crate = new Crate(new CrateSetup(new SteppingBridge(), sim.setup().adc(), sim.setup().dac()));
    beforeOpening.accept(crate);
    crate.open();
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
    public void read(long address, int[] words, int offset, int count) throws BusException {
      tap.before(false, address, 0);
      sim.step(TURNS_PER_READ);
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
