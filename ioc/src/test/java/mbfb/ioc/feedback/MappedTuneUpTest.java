package mbfb.ioc.feedback;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.CrateSetup;
import mbfb.sim.MappedCrate;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MappedTuneUpTest {
  /**
   * Through the real mmap back end, to a simulator that sees writes only between bursts of turns.
   * The firmware is the hardest for that: it needs a restart after every drive.
   */
  @Test
  void tunesUpACrateThatIsFreshFromReset(@TempDir Path folder) throws IOException {
    SimCrate boards =
        new SimCrate(
            Map.of(
                SimSetting.SPEED, 0.0,
                SimSetting.GROWTH, -100.0,
                SimSetting.FS, 7300.0,
                SimSetting.DELAY, 555.0,
                SimSetting.RECORD_STARVES, 1.0,
                SimSetting.PLAY_STARVES, 1.0,
                SimSetting.OVERFLOW_LATCHES, 1.0));
    try (MappedCrate sim = MappedCrate.start(folder.resolve("window"), boards);
        Crate crate = new Crate(paced(sim.commissionedSetup(), boards))) {
      crate.open();
      Tuning tuning = TuneUp.run(crate, SteppedCrate.SILENT, 1500, 20, SteppedCrate.BAND);

      assertThat(tuning.delay()).isEqualTo(555);
      assertThat(tuning.design().hertz()).isCloseTo(7300, withinPercentage(0.1));
      assertThat(LoopStatus.of(crate).state()).isEqualTo(LoopStatus.State.CLOSED);
    }
  }

  private static CrateSetup paced(CrateSetup mapped, SimCrate boards) {
    return new CrateSetup(
        new PacingBridge(mapped.bridge(), boards), mapped.adc(), mapped.dac(), mapped.firmware());
  }

  /**
   * Steps the simulator in bursts as the driver's accesses and waits go by. Left to real time on a
   * busy computer, either side can stall for longer than the driven mode takes to decay.
   */
  private static final class PacingBridge implements Bridge, VmeBus {
    private static final int BURST_TURNS = 32;
    private static final long BURST_NANOS = (long) (1e9 * BURST_TURNS / SimCrate.REVOLUTION_HZ);
    private static final long ACCESS_NANOS = 2000;

    private final Bridge mapped;
    private final SimCrate boards;
    private final AtomicLong nanos = new AtomicLong();
    private VmeBus bus;

    PacingBridge(Bridge mapped, SimCrate boards) {
      this.mapped = mapped;
      this.boards = boards;
    }

    @Override
    public VmeBus open(Window window) throws BusException {
      bus = mapped.open(window);
      return this;
    }

    @Override
    public String boardKey(long base) {
      return mapped.boardKey(base);
    }

    @Override
    public void read(long address, int[] words, int offset, int count) throws BusException {
      idle(ACCESS_NANOS);
      bus.read(address, words, offset, count);
    }

    @Override
    public void write(long address, int[] words, int offset, int count) throws BusException {
      idle(ACCESS_NANOS);
      bus.write(address, words, offset, count);
    }

    @Override
    public long nanoTime() {
      return nanos.get();
    }

    @Override
    public void idle(long wait) {
      long before = nanos.getAndAdd(wait);
      boards.step(BURST_TURNS * (int) ((before + wait) / BURST_NANOS - before / BURST_NANOS));
    }

    @Override
    public void close() {
      bus.close();
    }
  }
}
