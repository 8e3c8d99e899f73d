package mbfb.ioc.device;

import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.crate.BoardStatus;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;
import mbfb.ioc.analysis.BunchSpectra;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.analysis.FillGap;
import mbfb.ioc.feedback.BunchNumbering;
import mbfb.ioc.feedback.GapSearch;
import mbfb.ioc.feedback.LoopStatus;
import mbfb.ioc.feedback.Runner;
import org.jspecify.annotations.Nullable;

/** The parameters of the unit {@code FILL}, which keeps the bunch numbers tied to the gap. */
final class FillParameters implements Runner.Numbering {
  private static final int NEVER = -1;

  private record Found(DeviceResult gap, DeviceResult profile) {}

  private final ProcedureParameters procedure;
  private final Crate crate;
  private final LiveBoard adc;
  private final ProcedureSettings settings;
  private final Runnable showOffsets;
  private final BunchNumbering numbering;
  private final LatestResult<Found> latest;

  /** The crate's count of renumberings when the last search ended, however it ended. */
  private volatile int searched = NEVER;

  /** Whether the running procedure is to keep the numbers through its own restarts. */
  private volatile boolean keeping;

  /** The last automatic search. Guarded by this. */
  private CompletableFuture<?> automatic = CompletableFuture.completedFuture(true);

  /** {@code showOffsets} brings the records of both boards' offsets up to date. */
  FillParameters(
      ProcedureParameters procedure,
      Crate crate,
      ProcedureSettings settings,
      Runnable showOffsets) {
    this.procedure = procedure;
    this.crate = crate;
    this.settings = settings;
    this.showOffsets = showOffsets;
    adc = crate.board(BoardType.ADC);
    numbering = new BunchNumbering(crate, () -> settings.whole(ProcedureSetting.FILL_FIRST));
    ParameterGroup group = procedure.group();
    latest = new LatestResult<>(group, "the gap has not been found yet");
    latest.add("GAP", Found::gap);
    latest.add("PROFILE", Found::profile);
    group.add(
        "NUMBERED", Parameter.readOnly(() -> flagged(Values.of(numbering.isValid() ? 1 : 0))));
    group.add(
        "BUNCH_SELECT",
        new Parameter(
            () -> flagged(selected(BoardStatus::registers)),
            new Parameter.Setting(
                () -> selected(BoardStatus::settings), this::checkSelection, this::select)));
    procedure.define(GapSearch.NAME, () -> search(true));
  }

  /** Follows the ADC, and so notices the starts that no procedure has made. It does not block. */
  @SuppressWarnings("FutureReturnValueIgnored") // STATE and MESSAGE report on the search.
  void follow() {
    Registers now = adc.status().settings();
    if (now != null) {
      numbering.followSelection(now.get(Field.BUNCH_SELECT));
    }
    searchIfDue();
  }

  /** Checks the numbering against an ordinary capture of the ADC. */
  void check(Capture capture, BunchStatistics statistics) {
    if (searched == crate.renumberings()
        && capture.turns() >= FillGap.FEWEST_TURNS
        && crate.leases().procedure() == null) {
      numbering.check(capture, gapIn(capture, statistics));
      procedure.group().refresh();
    }
  }

  @Override
  public void beginJob(String name) {
    keeping =
        !name.equals(GapSearch.NAME)
            && (settings.isOn(ProcedureSetting.FILL_AUTO) || numbering.isValid());
  }

  @Override
  public boolean renumber(Capture rest) {
    if (!keeping || numbering.isValid()) {
      return false;
    }
    FillGap gap = gapIn(rest, new BunchStatistics(rest.samples()));
    if (gap.isKnown()) {
      show(numbering.set(rest, gap));
    }
    return gap.isKnown();
  }

  @Override
  public CompletableFuture<?> endJob(String name) {
    return name.equals(GapSearch.NAME) ? CompletableFuture.completedFuture(true) : searchIfDue();
  }

  /** Returns the last automatic search, which this call may have started. */
  private synchronized CompletableFuture<?> searchIfDue() {
    if (automatic.isDone()
        && settings.isOn(ProcedureSetting.FILL_AUTO)
        && searched != crate.renumberings()
        && GapSearch.isPossible(LoopStatus.of(crate))) {
      try {
        // Merely starting the IOC must not open the loop of boards that it finds running.
        boolean started = searched != NEVER || crate.renumberings() > 0;
        automatic = procedure.start(GapSearch.NAME, search(started));
      } catch (RefusedException busy) {
        // The end of the other procedure, or the next poll, comes back here.
      }
    }
    return automatic;
  }

  private Runner.Job search(boolean mayDrive) {
    GapSearch search =
        new GapSearch(mayDrive && settings.isOn(ProcedureSetting.FILL_DRIVE), settings.watching());
    return progress -> {
      try {
        FillGap gap = latest.clearOnFailure(() -> search.run(crate, numbering, progress));
        show(gap);
        return "the train begins at bunch %d, after a gap of %d; both offsets are %d"
            .formatted(gap.head(), gap.length(), adc.ring().bunchOffset());
      } finally {
        searched = crate.renumberings();
      }
    };
  }

  private FillGap gapIn(Capture capture, BunchStatistics statistics) {
    BunchSpectra spectra = new BunchSpectra(capture.samples(), settings.revolutionHz());
    return FillGap.atRest(spectra, statistics, crate.firmware().adcRamAfterIir());
  }

  private void show(FillGap gap) {
    latest.set(new Found(Values.of(gap.length()), Values.of(gap.profile())), Instant.now());
    showOffsets.run();
  }

  private DeviceResult flagged(DeviceResult value) {
    String doubt = numbering.doubt();
    return doubt.isEmpty() || value.severity() == Severity.INVALID
        ? value
        : Values.alarmed(value, AlarmStatus.STATE, Severity.MINOR, doubt);
  }

  private DeviceResult selected(Function<BoardStatus, @Nullable Registers> part) {
    Registers registers = part.apply(adc.status());
    return registers == null
        ? Values.unknown(AlarmStatus.COMM, "the ADC is offline")
        : Values.of(numbering.bunchAt(registers.get(Field.BUNCH_SELECT)));
  }

  private void checkSelection(Value value) throws RefusedException {
    Field.BUNCH_SELECT.check(Values.number("BUNCH_SELECT", value));
    adc.requireOnline();
    crate.leases().requireIdle();
  }

  private CompletableFuture<?> select(Value value) throws RefusedException {
    int bunch = Field.BUNCH_SELECT.check(Values.number("BUNCH_SELECT", value));
    return adc.write(Field.BUNCH_SELECT, numbering.placeOf(bunch))
        .thenRun(() -> numbering.select(bunch));
  }
}
