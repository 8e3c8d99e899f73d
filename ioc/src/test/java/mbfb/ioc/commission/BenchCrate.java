package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import mbfb.db.load.LoadException;
import mbfb.driver.BoardType;
import mbfb.driver.Register;
import mbfb.driver.bus.BlockTransfers;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import mbfb.driver.crate.CrateSetup;
import mbfb.driver.recovery.RecoveryJournal;
import mbfb.ioc.config.ConfigEditor;
import mbfb.ioc.config.ConfigFile;
import mbfb.sim.MappedCrate;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;

/**
 * A simulated crate with its kicker off, in lock-step behind a mapped file, and a configuration
 * that gives only the bus, the slots and SW3.
 */
final class BenchCrate implements AutoCloseable {
  /** Is told of each write before it happens, on the bus thread. */
  interface WriteWatcher {
    void before(long address, int word) throws BusException;
  }

  final SimCrate sim;
  final MappedCrate mapped;
  final Path in;
  final Path out;
  final Path backup;
  RecoveryJournal journal = RecoveryJournal.inMemory();
  boolean hasBadBlocks;
  volatile WriteWatcher watcher = (address, word) -> {};

  BenchCrate(Path folder, Map<SimSetting, Double> settings) throws IOException {
    Map<SimSetting, Double> all =
        new HashMap<>(
            Map.of(SimSetting.KICKER, 0.0, SimSetting.CYCLE_TIME, 4.0, SimSetting.GROWTH, -100.0));
    all.putAll(settings);
    sim = new SimCrate(all);
    mapped = MappedCrate.lockStep(folder.resolve("window"), sim);
    int sw3 = sim.setup().adc().address().sw3();
    in =
        Files.writeString(
            folder.resolve("in.toml"),
            """
            bus = { type = "mmap", device = "window", base = %d }
            adc = { slot = 5, sw3 = %d }
            dac = { slot = 6, sw3 = %2$d }
            """
                .formatted(base(ADC), sw3));
    out = folder.resolve("out.toml");
    backup = folder.resolve("out.toml.ram");
  }

  long base(BoardType board) {
    return sim.setup().board(board).address().base();
  }

  /** Reads a configuration, and puts its bus in step with the simulator. */
  CrateSetup setup(Path file) throws LoadException {
    CrateSetup read = ConfigFile.read(file).crate();
    return new CrateSetup(
        new Watched(mapped.wrap(read.bridge())), read.adc(), read.dac(), read.firmware());
  }

  Commissioning prepare(boolean scan, Consumer<String> progress) throws IOException, LoadException {
    return new Commissioning(setup(in), journal, backup, scan, progress, finding -> {});
  }

  /** Runs the experiments and writes the configuration, as the command does. */
  Report commission(boolean scan) throws IOException, LoadException {
    try (Commissioning commissioning = prepare(scan, stage -> {})) {
      commissioning.run();
      ConfigEditor editor = new ConfigEditor(in, out);
      CommissionedConfig.fill(editor, commissioning.report());
      Files.writeString(out, editor.text());
      return commissioning.report();
    }
  }

  static Finding finding(Report report, Point point) {
    return report.findings().stream()
        .filter(found -> found.point() == point)
        .findFirst()
        .orElseThrow();
  }

  /** Writes past the driver, as somebody did before the commissioning. */
  void poke(BoardType board, int offset, int... words) throws BusException {
    try (VmeBus bus = sim.setup().openBus()) {
      bus.write(base(board) + offset, words, 0, words.length);
    }
  }

  int[] peek(BoardType board, int offset, int count) throws BusException {
    int[] words = new int[count];
    try (VmeBus bus = sim.setup().openBus()) {
      bus.read(base(board) + offset, words, 0, count);
    }
    return words;
  }

  int ramOffset() {
    return (int) sim.setup().adc().address().ramOffset().orElseThrow();
  }

  /** Returns the words of both boards' registers, including the status but not the stop address. */
  List<String> registers() throws BusException {
    List<String> words = new ArrayList<>();
    for (BoardType board : List.of(ADC, DAC)) {
      for (Register register : Register.of(board)) {
        if (register != Register.STOP_ADDR) {
          words.add("%s:%s=%X".formatted(board, register, peek(board, register.offset(), 1)[0]));
        }
      }
    }
    return words;
  }

  @Override
  public void close() throws IOException {
    mapped.close();
  }

  private class WatchedBus implements VmeBus {
    private final VmeBus bus;

    WatchedBus(VmeBus bus) {
      this.bus = bus;
    }

    @Override
    public void read(long address, int[] words, int offset, int count) throws BusException {
      bus.read(address, words, offset, count);
    }

    @Override
    public void write(long address, int[] words, int offset, int count) throws BusException {
      watcher.before(address, words[offset]);
      bus.write(address, words, offset, count);
    }

    @Override
    public long nanoTime() {
      return bus.nanoTime();
    }

    @Override
    public void idle(long nanos) {
      bus.idle(nanos);
    }

    @Override
    public void close() {
      bus.close();
    }
  }

  /** Its block reads report no error, but get their last word wrong. */
  private final class BadBlockBus extends WatchedBus implements BlockTransfers {
    private boolean blocks = true;

    BadBlockBus(VmeBus bus) {
      super(bus);
    }

    @Override
    public void read(long address, int[] words, int offset, int count) throws BusException {
      super.read(address, words, offset, count);
      if (blocks && count > 1) {
        words[offset + count - 1] ^= 1;
      }
    }

    @Override
    public void useBlocks(boolean wanted) {
      blocks = wanted;
    }

    @Override
    public boolean usesBlocks() {
      return blocks;
    }
  }

  private final class Watched implements Bridge {
    private final Bridge bridge;

    Watched(Bridge bridge) {
      this.bridge = bridge;
    }

    @Override
    public VmeBus open(Window window) throws BusException {
      return hasBadBlocks
          ? new BadBlockBus(bridge.open(window))
          : new WatchedBus(bridge.open(window));
    }

    @Override
    public String boardKey(long base) {
      return bridge.boardKey(base);
    }

    @Override
    public long nanoTime() {
      return bridge.nanoTime();
    }
  }
}
