package mbfb.sim;

import static mbfb.sim.LiveCrate.assertSeamless;
import static mbfb.sim.LiveCrate.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Map;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.MmapBridge;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.CrateSetup;
import mbfb.driver.crate.LiveBoard;
import mbfb.driver.crate.SelfTest;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** The driver's real mmap path against the live crate behind a file. */
@EnabledOnOs(value = OS.LINUX, disabledReason = "the mmap back end needs Linux")
class MappedCrateTest {
  @TempDir Path directory;
  private volatile SimCrate boards;
  private volatile MappedCrate sim;
  private Crate crate;
  private LiveBoard adc;

  private MappedCrate switchOn() throws IOException {
    SimCrate fresh = new SimCrate(Map.of(SimSetting.SOURCE, 1.0));
    fresh.startFeedback();
    boards = fresh;
    return MappedCrate.start(directory.resolve("window"), fresh);
  }

  @BeforeEach
  void start() throws IOException {
    sim = switchOn();
    CrateSetup mapped = sim.setup();
    crate =
        new Crate(new CrateSetup(new PunctualBridge(mapped.bridge()), mapped.adc(), mapped.dac()));
    crate.open();
    adc = crate.board(BoardType.ADC);
  }

  @AfterEach
  void stop() throws IOException {
    crate.close();
    sim.close();
  }

  @Test
  void capturesHaveNoSeam() throws Exception {
    for (int i = 0; i < 10; i++) {
      assertSeamless(adc.ring().capture());
    }
  }

  @Test
  void aResetClearsItselfBeforeTheRequestCompletes() {
    adc.reset().join();
    assertThat(adc.status().registers().isFreshFromReset()).isTrue();
    assertThat(adc.status().registers().taps()).containsOnly(0);
  }

  @Test
  void theSelfTestPassesAndTheBoardsRunAgain() throws Exception {
    crate.board(BoardType.DAC).write(Field.COMMUTE, 3).join();
    assertThat(SelfTest.run(crate, stage -> {})).isEqualTo("registers, RAMs and link passed");
    assertSeamless(adc.ring().capture());
    assertThat(crate.board(BoardType.DAC).status().registers().isSet(Field.STARTED)).isTrue();
  }

  @Test
  void theBoardsGoOfflineWithTheSimulatorAndComeBackWithTheNext() throws Exception {
    sim.close();
    eventually().until(() -> adc.status().error().contains("all ones"));
    sim = switchOn();
    eventually().until(() -> adc.status().isOnline());
    assertSeamless(adc.ring().capture());
  }

  @Test
  void aSigbusTakesTheBoardsOfflineAndNotTheProcess() throws Exception {
    CrateSetup setup = sim.setup();
    Path file = directory.resolve("plain");
    try (RandomAccessFile plain = new RandomAccessFile(file.toFile(), "rw")) {
      plain.setLength(16 << 20);
      var bridge = new MmapBridge(file, 0x0280_0000, 0, 0, ByteOrder.BIG_ENDIAN);
      try (Crate onFile = new Crate(new CrateSetup(bridge, setup.adc(), setup.dac()))) {
        onFile.open();
        plain.setLength(0);
        eventually().until(() -> onFile.board(BoardType.ADC).status().error().contains("SIGBUS"));

        plain.setLength(16 << 20);
        plain.seek(0x20);
        plain.writeInt(0x0ADC0001);
        eventually().until(() -> onFile.board(BoardType.ADC).status().isOnline());
      }
    }
  }

  /**
   * The driver counts on the simulator to read its file about once a millisecond, which a busy
   * computer may not let it do. This bridge does that work before an access whenever it is due.
   */
  private final class PunctualBridge implements Bridge {
    private final Bridge mapped;
    private long lastRun = System.nanoTime();

    PunctualBridge(Bridge mapped) {
      this.mapped = mapped;
    }

    @Override
    public VmeBus open(Window window) throws BusException {
      VmeBus bus = mapped.open(window);
      return new VmeBus() {
        @Override
        public void read(long address, int[] words, int offset, int count) throws BusException {
          runSimulatorIfDue();
          bus.read(address, words, offset, count);
        }

        @Override
        public void write(long address, int[] words, int offset, int count) throws BusException {
          runSimulatorIfDue();
          bus.write(address, words, offset, count);
        }

        @Override
        public void close() {
          bus.close();
        }
      };
    }

    @Override
    public String boardKey(long base) {
      return mapped.boardKey(base);
    }

    private void runSimulatorIfDue() {
      if (System.nanoTime() - lastRun >= 1_000_000) {
        sim.exchange();
        boards.step(32);
        sim.exchange();
        lastRun = System.nanoTime();
      }
    }
  }
}
