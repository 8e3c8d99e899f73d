package mbfb.ioc.feedback;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import mbfb.driver.BoardType;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.Estimate;
import mbfb.ioc.analysis.ScanCurve;
import mbfb.ioc.analysis.UnstableModes;

/**
 * Steps one setting to either side of its present value, measures at each step, and puts the
 * setting back. It walks outwards, and turns back before a step that might lose the beam.
 *
 * @param step the size of a step, in the setting's own unit
 * @param steps how many steps to take to each side
 * @param limit the beam's RMS, in counts, that is not to be exceeded
 * @param probe the bunch that a timing scan drives, and how hard
 * @param outside opens the PV of {@link Kind#OUTSIDE_PV}
 */
public record Scan(
    Kind kind,
    double step,
    int steps,
    double limit,
    BunchProbe.Settings probe,
    OutsidePv.Opener outside,
    AnalysisSettings settings) {
  public static final String NAME = "a scan";

  /** The member of a saved transient that holds the setting's value at that step. */
  private static final String SETTING = "setting";

  /** What is stepped. */
  public enum Kind {
    FIR_PHASE("FIR phase", "damping (1/s) and frequency shift (Hz) against the FIR's phase (deg)"),
    CLOCK_PHASE(
        "clock phase offset",
        "signal and spill (counts in 1,000 turns) against an offset to both clock phases"),
    OUTSIDE_PV("value", "kick and spill (counts in 1,000 turns) against the value of SCAN:PV");

    private final String title;
    private final String legend;

    Kind(String title, String legend) {
      this.title = title;
      this.legend = legend;
    }

    /** Says what the figure, the second figure and the setting of such a scan are. */
    public String legend() {
      return legend;
    }
  }

  /**
   * The curve and what it suggests.
   *
   * @param found the value that the setting had, and has again
   */
  public record Result(Instant time, Kind kind, ScanCurve curve, double found, String summary) {}

  /** Puts everything back at the end, and fails unless the beam has come back too. */
  public Result run(Crate crate, Progress progress) throws IOException {
    if (kind != Kind.FIR_PHASE && !crate.firmware().playbackKeepsDelay()) {
      throw new RefusedException(
          "this firmware needs a restart after each drive, so each step would drive another bunch");
    }
    try (BoardLease lease = crate.lease(NAME)) {
      LoopControl control = new LoopControl(crate, lease, settings, BoardType.values());
      try (ScanTarget target = target(crate, control, progress)) {
        List<ScanCurve.Point> points = new ArrayList<>();
        points.add(measure(target, target.found(), progress));
        boolean whole = walk(target, 1, points, progress);
        whole &= walk(target, -1, points, progress);
        ScanCurve curve = new ScanCurve(points);
        return new Result(
            Instant.now(), kind, curve, target.found(), summary(curve, target.found(), whole));
      }
    }
  }

  /** Computes the curve again from the transients that a scan recorded. */
  public static ScanCurve recompute(List<SavedTransient> transients) throws IOException {
    UnstableModes unstable = SavedTransient.unstable(transients);
    List<ScanCurve.Point> points = new ArrayList<>();
    for (SavedTransient saved : transients) {
      if (saved.notes().has(SETTING)) {
        double setting = saved.notes().number(SETTING);
        points.add(
            saved.notes().has(SavedTransient.COMB)
                ? FirPhaseTarget.recompute(saved, unstable, setting)
                : BunchProbe.recompute(saved, setting));
      }
    }
    return new ScanCurve(points);
  }

  private static ScanCurve.Point measure(ScanTarget target, double value, Progress progress)
      throws IOException {
    ScanCurve.Point point = target.measure(value);
    progress.transients().notes().real(SETTING, point.setting());
    return point;
  }

  private ScanTarget target(Crate crate, LoopControl control, Progress progress)
      throws IOException {
    if (kind == Kind.OUTSIDE_PV) {
      return OutsidePvTarget.open(crate, control, this, progress);
    }
    Recorder recorder = Recorder.forClosedLoop(crate, control, limit, "SCAN:LIMIT", progress);
    CombDriver driver = new CombDriver(recorder, progress);
    return kind == Kind.FIR_PHASE
        ? new FirPhaseTarget(recorder, driver)
        : new ClockPhaseTarget(recorder, driver, probe, progress);
  }

  /** Walks to one side and comes back. Returns whether it took all its steps. */
  private boolean walk(ScanTarget target, int side, List<ScanCurve.Point> points, Progress progress)
      throws IOException {
    double at = target.found();
    int taken = 0;
    for (; taken < steps; taken++) {
      double next = target.nearest(target.found() + side * (taken + 1) * step);
      if (!target.isSafe(at, next)) {
        break;
      }
      progress.report(
          15 + 80 * ((side > 0 ? 0 : steps) + taken) / (2 * steps),
          String.format(Locale.ROOT, "measuring at the %s %.5g", kind.title, next));
      target.set(next);
      at = next;
      points.add(measure(target, at, progress));
    }
    if (taken > 0) {
      target.set(target.found());
    }
    return taken == steps;
  }

  private String summary(ScanCurve curve, double found, boolean whole) {
    Estimate best = curve.best();
    String verdict =
        best.isKnown()
            ? String.format(Locale.ROOT, "the best %s is %.5g", kind.title, best.value())
            : "no best " + kind.title;
    List<ScanCurve.Point> points = curve.points();
    return String.format(
        Locale.ROOT,
        "%s%s; scanned from %.5g to %.5g%s, and put back to %.5g",
        verdict,
        best.doubt().isEmpty() ? "" : " (" + best.doubt() + ")",
        points.get(0).setting(),
        points.get(points.size() - 1).setting(),
        whole ? "" : ", since a further step might have lost the beam",
        found);
  }
}
