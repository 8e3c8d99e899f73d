package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Failures;
import mbfb.driver.Field;
import mbfb.driver.Pause;
import mbfb.driver.RefusedException;
import mbfb.driver.SampleFormat;
import mbfb.driver.bus.BlockTransfers;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.BusOwner;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.CrateSetup;
import mbfb.driver.recovery.BoardLease;
import mbfb.driver.recovery.RecoveryJournal;

/**
 * Runs all experiments on a crate, under one lease, so that the boards end as they were found. The
 * caller holds the boards' locks and has made sure that the kicker is off. An instance is used for
 * one {@link #run}, and then closed.
 *
 * <p>An experiment that fails leaves its points open with the reason, and the others go on as far
 * as they do not build on it.
 */
public final class Commissioning implements AutoCloseable {
  static final String CONNECT_A_SIGNAL =
      "Connect noise of a count or more to the ADC's input, or any signal that has such noise.";

  private final BenchBridge bridge;
  private final Crate crate;
  private final boolean scan;
  private final Consumer<String> progress;
  private final Report report;
  private final RecoveryJournal journal;
  private final RamBackup backup;
  private volatile boolean aborted;

  // What earlier experiments have found for later ones.
  private SampleFormat dacFormat = SampleFormat.DEFAULT;
  private ChainExperiment.Result fitted = ChainExperiment.Result.NONE;
  private List<SampleFormat> adcFormats = Chain.FORMATS;

  /**
   * Touches no hardware.
   *
   * @param backupFile where to keep the overwritten parts of the RAMs until they are restored
   * @param scan whether to read all through each board's slot for its RAM
   * @param progress is told each stage in words
   * @param listener is told each finding as soon as it is made
   */
  public Commissioning(
      CrateSetup setup,
      RecoveryJournal journal,
      Path backupFile,
      boolean scan,
      Consumer<String> progress,
      Consumer<Finding> listener)
      throws IOException {
    this.journal = journal;
    backup = new RamBackup(backupFile, journal.entry().pending().ramOverwritten());
    this.scan = scan;
    this.progress = progress;
    bridge = new BenchBridge(setup, scan);
    crate = new Crate(new CrateSetup(bridge, setup.adc(), setup.dac(), setup.firmware()));
    crate.useJournal(journal);
    report = new Report(setup, listener);
  }

  /** Returns the findings so far. */
  public Report report() {
    return report;
  }

  /** Whether every point has a finding, which it can have even if {@link #run} failed. */
  public boolean isComplete() {
    return report.findings().size() == Point.values().length;
  }

  /**
   * Blocks until the experiments are over and the boards are restored.
   *
   * @throws RefusedException if a board does not answer. Nothing has been written then.
   * @throws InterruptedIOException after an {@link #abort}
   * @throws IOException if the boards could not be restored
   */
  public void run() throws IOException {
    crate.open();
    try (BoardLease lease = crate.lease("commissioning")) {
      if (aborted) {
        throw Pause.aborted();
      }
      if (checkClocks(lease)) {
        try (Bench bench = new Bench(lease)) {
          experiment(bench);
          addWhatNeedsMore();
          progress.accept("restoring the boards");
        }
      } else {
        addWhatNeedsMore();
        Stream.of(Point.values()).forEach(point -> report.leaveOpen(point, "Settle clock first."));
      }
    } finally {
      if (journal.entry().pending().ramOverwritten().isEmpty()) {
        backup.delete();
      }
    }
  }

  /** Makes {@link #run} restore the boards and fail. Any thread may call this. */
  @SuppressWarnings("FutureReturnValueIgnored") // run() itself tells when the lease has ended.
  public void abort() {
    aborted = true;
    crate.leases().abort(true);
  }

  @Override
  public void close() {
    crate.close();
  }

  private boolean checkClocks(BoardLease lease) {
    List<String> unlocked =
        Stream.of(BoardType.values())
            .filter(type -> !lease.found(type).isSet(Field.CLOCK_LOCK))
            .map(type -> "the " + type)
            .toList();
    if (unlocked.isEmpty()) {
      report.observe(Point.CLOCK, true, "Both boards are locked to the RF clock.");
    } else {
      report.leaveOpen(
          Point.CLOCK,
          ("There is no clock lock on %s. Connect the RF clock. If LED X then stays red, reset the"
                  + " board with 'mbfb reg'.")
              .formatted(String.join(" or ", unlocked)));
    }
    return unlocked.isEmpty();
  }

  private void experiment(Bench bench) throws IOException {
    RegisterExperiment registers = new RegisterExperiment(bench, report);
    RoutingExperiment routing = new RoutingExperiment(bench, report);
    BusExperiment bus = new BusExperiment(bench, report);
    List<Stage> stages =
        List.of(
            new Stage(
                "resetting the boards",
                registers::reset,
                Point.RESET,
                Point.RESET_DEFAULTS,
                Point.RESET_TAPS),
            new Stage(
                "starting the boards", registers::start, Point.START, Point.LINK, Point.READ_BACK),
            new Stage(
                "looking for the ADC's RAM",
                new RamSearch(bench, report, backup, ADC, scan)::run,
                Point.ADC_RAM_OFFSET),
            new Stage(
                "looking for the DAC's RAM",
                new RamSearch(bench, report, backup, DAC, scan)::run,
                Point.DAC_RAM_OFFSET),
            new Stage(
                "marking bunches in the DAC's RAM",
                () -> dacFormat = new DacFormatExperiment(bench, report).run(),
                Point.DAC_CODING,
                Point.DAC_SAMPLE_ORDER),
            new Stage(
                "recording both boards and fitting the filter",
                () -> fitChain(bench),
                Point.FILTER,
                Point.ADC_RAM,
                Point.TAP_ORDER,
                Point.FIR_SHIFT),
            new Stage(
                "playing the ADC's RAM",
                () -> playAdc(bench),
                Point.ADC_PLAYBACK,
                Point.ADC_CODING,
                Point.ADC_SAMPLE_ORDER),
            new Stage("looking for the IIR's shift", () -> findIirShift(bench), Point.IIR_SHIFT),
            new Stage("freezing the boards", routing::freeze, Point.FREEZE),
            new Stage("letting the ADC only record", routing::adcRecordOnly, Point.ADC_RECORD_ONLY),
            new Stage(
                "opening the loop",
                () -> routing.switchDac(Point.RECORD_ONLY_KEEPS_DELAY, Commute.RECORD),
                Point.RECORD_ONLY_KEEPS_DELAY),
            new Stage(
                "playing the DAC's RAM",
                () -> routing.switchDac(Point.PLAYBACK_KEEPS_DELAY, Commute.PLAY),
                Point.PLAYBACK_KEEPS_DELAY),
            new Stage("overflowing the FIFO", routing::stickyFlag, Point.FIFO_FLAG),
            new Stage(
                "reading while recording",
                () -> new BusyRamExperiment(bench, report).run(dacFormat, fitted),
                Point.READ_WHILE_RECORDING),
            new Stage("timing the bus", bus::measure, Point.BUS_SPEED),
            new Stage("trying block transfers", () -> tryBlocks(bus), Point.BLOCK_TRANSFER));
    for (int i = 0; i < stages.size(); i++) {
      Stage stage = stages.get(i);
      progress.accept("%d of %d: %s".formatted(i + 1, stages.size(), stage.title));
      try {
        bench.stop();
        stage.experiment.run();
      } catch (BoardException | BusException e) {
        stage.points.forEach(point -> report.leaveOpen(point, Failures.reason(e)));
      }
    }
  }

  private void fitChain(Bench bench) throws IOException {
    report.require(Point.DAC_SAMPLE_ORDER);
    fitted = new ChainExperiment(bench, report).run(dacFormat);
    adcFormats = fitted.chains().stream().map(Chain::adcFormat).distinct().toList();
  }

  /** The format of the ADC's RAM is the one that both the kicks and the playback allow. */
  private void playAdc(Bench bench) throws IOException {
    report.require(Point.DAC_SAMPLE_ORDER);
    String evidence =
        adcFormats.size() == 1
            ? "No other value reproduces the kicks."
            : "No other value reproduces a turn that the ADC plays.";
    try {
      adcFormats = List.of(new PlaybackExperiment(bench, report).run(dacFormat, adcFormats));
    } finally {
      if (adcFormats.size() == 1) {
        report.settle(Point.ADC_CODING, Point.coding(adcFormats.get(0)), evidence);
        report.settle(Point.ADC_SAMPLE_ORDER, Point.sampleOrder(adcFormats.get(0)), evidence);
      }
    }
  }

  private void findIirShift(Bench bench) throws IOException {
    report.require(Point.ADC_RAM, Point.ADC_CODING);
    if (fitted.chains().get(0).recordsAfterIir()) {
      new IirShiftExperiment(bench, report).run(adcFormats.get(0));
    }
  }

  private void tryBlocks(BusExperiment bus) throws IOException {
    Optional<BlockTransfers> blocks = bridge.blockTransfers();
    if (blocks.isPresent()) {
      bus.tryBlocks(blocks.get());
    } else {
      bus.describeFixedCycles();
    }
  }

  private void addWhatNeedsMore() {
    report.leaveBeyondTheBench(
        Point.DAC_OUTPUT,
        "The boards cannot see the DAC's output. Connect a scope to see the kicks and the DAC's"
            + " playback. With beam, the tune-up finds their delay and sign.");
    report.leaveBeyondTheBench(
        Point.BUNCH_ZERO,
        "There is no turn marker. With beam, FILL:START numbers the bunches from the gap in the fill.");
  }

  /** An experiment, and the points that stay open if it fails. */
  private static final class Stage {
    final String title;
    final BusOwner.Step experiment;
    final List<Point> points;

    Stage(String title, BusOwner.Step experiment, Point... points) {
      this.title = title;
      this.experiment = experiment;
      this.points = List.of(points);
    }
  }
}
