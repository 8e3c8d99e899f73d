package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;

import java.io.IOException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Random;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.RamLayout;
import mbfb.driver.bus.BlockTransfers;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeUserBridge;

/** Measures the bus by the crate's clock, and tries block transfers. */
final class BusExperiment {
  private static final int READS = 101;
  private static final int WORDS = 64 * 1024;

  private final Bench bench;
  private final Report report;

  BusExperiment(Bench bench, Report report) {
    this.bench = bench;
    this.report = report;
  }

  void measure() throws IOException {
    long[] nanos = new long[READS];
    for (int i = 0; i < READS; i++) {
      nanos[i] =
          bench.call(
              () -> {
                long began = bench.bus().nanoTime();
                bench.board(ADC).checkIdentity();
                return bench.bus().nanoTime() - began;
              });
    }
    Arrays.sort(nanos);
    String latency =
        String.format(
            Locale.ROOT,
            "A register read takes %.1f us at the median, and %.1f us at worst.",
            nanos[READS / 2] / 1e3,
            nanos[READS - 1] / 1e3);
    if (report.isSettled(Point.ADC_RAM_OFFSET)) {
      report.observe(Point.BUS_SPEED, true, latency + " The RAM is read " + rate() + ".");
    } else {
      report.leaveOpen(Point.BUS_SPEED, latency + " For the rate, settle adc.ram_offset first.");
    }
  }

  /** Tries blocks on a bus that can go back to single cycles, and leaves it with those. */
  void tryBlocks(BlockTransfers bus) throws IOException {
    report.require(Point.ADC_RAM_OFFSET, Point.DAC_RAM_OFFSET);
    Random random = new Random(3);
    String failure;
    try {
      for (BoardType type : BoardType.values()) {
        for (boolean writeBlocks : new boolean[] {false, true}) {
          int[] words = random.ints(WORDS).toArray();
          bench.run(() -> bus.useBlocks(writeBlocks));
          bench.ram(type).write(0, words);
          requireBlocksIf(writeBlocks, bus);
          bench.run(() -> bus.useBlocks(!writeBlocks));
          bench.ram(type).expect(0, words);
          requireBlocksIf(!writeBlocks, bus);
        }
      }
      bench.run(() -> bus.useBlocks(true));
      report.settle(
          Point.BLOCK_TRANSFER,
          Point.transfer(true),
          "Blocks carry the same words as single cycles, to and from both RAMs, and are read "
              + rate()
              + ".");
      return;
    } catch (BoardException | BusException e) {
      failure = e.getMessage();
    } finally {
      bench.lease().boards().owner().run(() -> bus.useBlocks(false));
    }
    // The blocks are to blame only if single cycles still work.
    for (BoardType type : BoardType.values()) {
      bench.ram(type).write(0, random.ints(WORDS).toArray());
    }
    report.settle(
        Point.BLOCK_TRANSFER,
        Point.transfer(false),
        "Single cycles work, but blocks fail: " + failure + ".");
  }

  /** Reports on a bus whose kind of cycle cannot be changed and then changed back. */
  void describeFixedCycles() throws IOException {
    if (!(report.configured().bridge() instanceof VmeUserBridge bridge)) {
      report.leaveBeyondTheBench(
          Point.BLOCK_TRANSFER, "The controller's own set-up chooses the cycles of a mapping.");
    } else if (bridge.cycles().blockTransfer()) {
      report.require(Point.ADC_PLAYBACK);
      report.settle(Point.BLOCK_TRANSFER, Point.transfer(true), "All experiments used blocks.");
    } else {
      report.leaveBeyondTheBench(
          Point.BLOCK_TRANSFER,
          "A vme_user node keeps block mode until its driver is reloaded, so that was not tried. To"
              + " try it, set transfer = \"blt\" and run this again.");
    }
  }

  private void requireBlocksIf(boolean wanted, BlockTransfers bus) throws IOException {
    if (wanted && !bench.call(bus::usesBlocks)) {
      throw new BoardException("the bridge or a board refuses them");
    }
  }

  /** Reads as a capture does, so the rate includes the driver's own checks. */
  private String rate() throws IOException {
    long began = bench.call(bench.bus()::nanoTime);
    int bytes = bench.ram(ADC).read(0, WORDS).length * Integer.BYTES;
    long nanos = bench.call(bench.bus()::nanoTime) - began;
    return nanos == 0
        ? "faster than the crate's clock can show"
        : String.format(
            Locale.ROOT,
            "at %.1f MB/s, so a full buffer takes %.2f s",
            1e3 * bytes / nanos,
            nanos / 1e9 * RamLayout.BYTES / bytes);
  }
}
