package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import mbfb.driver.BoardType;
import mbfb.driver.Firmware;
import mbfb.driver.Machine;
import mbfb.driver.crate.Capture;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.Baseline;
import mbfb.ioc.analysis.DrivenMode;
import mbfb.ioc.analysis.FitWindow;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.ioc.analysis.UnstableModes;
import mbfb.ioc.export.DataReader;

/**
 * One recording that a {@link TransientLog} kept. It reads its samples only when they are needed,
 * and holds on to none, so its file must stay open.
 */
public final class SavedTransient {
  /** The member that lists the modes which a transient drove as a comb. */
  static final String COMB = "modes";

  /** The member that marks a transient of a {@link GrowthSurvey}. */
  static final String SURVEY = "survey";

  /** The member that marks a transient to which {@link Transient#untwist} was applied. */
  static final String UNTWISTED = "untwisted";

  private final Analysis analysis;
  private final DataReader members;

  /** How the transients of one file are analysed. It remembers the last baseline. */
  private static final class Analysis {
    final DataReader baselines;
    final AnalysisSettings settings;
    final Firmware firmware;
    final FitWindow window;
    Map<String, Baseline> last = Map.of();

    Analysis(DataReader file, AnalysisSettings settings, Firmware firmware, FitWindow window) {
      this.baselines = file.group(TransientLog.BASELINES);
      this.settings = settings;
      this.firmware = firmware;
      this.window = window;
    }

    Baseline baseline(String name) throws IOException {
      Baseline baseline = last.get(name);
      if (baseline == null) {
        DataReader group = baselines.group(name);
        LoopFilter filter =
            LoopFilter.of(group.settings(BoardType.ADC), firmware, settings.revolutionHz());
        baseline = new Baseline(group.samples("samples"), settings, filter);
        last = Map.of(name, baseline);
      }
      return baseline;
    }
  }

  private SavedTransient(Analysis analysis, DataReader members) {
    this.analysis = analysis;
    this.members = members;
  }

  /** Returns the recordings of a measurement, oldest first. */
  public static List<SavedTransient> allOf(
      DataReader file, AnalysisSettings settings, Firmware firmware, FitWindow window) {
    Analysis analysis = new Analysis(file, settings, firmware, window);
    DataReader all = file.group(TransientLog.TRANSIENTS);
    return all.names().stream().map(name -> new SavedTransient(analysis, all.group(name))).toList();
  }

  /** Returns the rates in the last transient that a result rests on, as a grow/damp finds them. */
  public static Optional<ModeRates> lastRates(List<SavedTransient> all) throws IOException {
    List<SavedTransient> used = all.stream().filter(SavedTransient::isUsed).toList();
    return used.isEmpty() ? Optional.empty() : used.get(used.size() - 1).analyse().rates();
  }

  /** Returns the modes that grew in the transients of a {@link GrowthSurvey}. */
  static UnstableModes unstable(List<SavedTransient> all) throws IOException {
    UnstableModes unstable = new UnstableModes();
    for (SavedTransient saved : all) {
      if (saved.members.has(SURVEY)) {
        saved.analyse().modes().ifPresent(unstable::add);
      }
    }
    return unstable;
  }

  public boolean hasSamples() {
    return members.has("samples");
  }

  /** Whether the procedure published it, and so rested its result on it. */
  boolean isUsed() {
    return members.has("used");
  }

  DataReader notes() {
    return members;
  }

  double revolutionHz() {
    return analysis.settings.revolutionHz();
  }

  LoopFilter filter() throws IOException {
    return LoopFilter.of(members.settings(BoardType.ADC), analysis.firmware, revolutionHz());
  }

  /** Fits the modes that a {@link CombDriver} drove. */
  List<DrivenMode> comb(UnstableModes unstable) throws IOException {
    List<Integer> comb = new ArrayList<>();
    for (double mode : members.numbers(COMB)) {
      comb.add(Math.floorMod((int) mode, Machine.BUNCHES));
    }
    Transient measured = analyse();
    return DrivenMode.fit(measured.modes().orElseThrow(), comb, measured.drivenTurn(), unstable);
  }

  private Transient analyse() throws IOException {
    Capture capture =
        new Capture(
            members.time("time"), members.settings(BoardType.ADC), members.samples("samples"));
    Transient measured =
        Transient.analyse(
            capture,
            TransientPlan.read(members, analysis.window),
            analysis.baseline(members.text("baseline")),
            filter());
    if (members.has(UNTWISTED)) {
      measured.untwist();
    }
    return measured;
  }
}
