package mbfb.ioc.device;

import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.function.Consumer;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.ByteText;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.crate.Capture;
import mbfb.ioc.analysis.BunchList;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.analysis.FitWindow;
import mbfb.ioc.export.CaptureFile;
import mbfb.ioc.export.DataReader;
import mbfb.ioc.export.MeasurementFile;
import mbfb.ioc.export.Results;
import mbfb.ioc.feedback.PostMortemFolder;
import mbfb.ioc.feedback.SavedTransient;
import org.jspecify.annotations.Nullable;

/**
 * Computes from a saved file what the IOC's PVs showed, or would have shown with other settings. It
 * feeds the samples to the IOC's own parameters, with no records behind them.
 */
public final class FileAnalysis {
  private static final String EXCLUDE = "BEAM:EXCLUDE";
  private static final List<ProcedureSetting> SHOWN =
      List.of(ProcedureSetting.BEAM_RF, ProcedureSetting.BEAM_FS_MIN, ProcedureSetting.BEAM_FS_MAX);

  /**
   * What is to differ from the file.
   *
   * @param settings values by the names of their PVs
   * @param excluded a list of bunches, or null for the file's
   * @param firmware what to assume where the file does not say, or null for the defaults
   */
  public record Options(
      Map<String, Double> settings,
      @Nullable String excluded,
      FitWindow window,
      @Nullable Firmware firmware) {
    public static final Options NONE = new Options(Map.of(), null, FitWindow.ALL, null);

    /** Refuses what the PVs would refuse. */
    public void check() throws RefusedException {
      applyTo(new ProcedureSettings(() -> {}));
    }

    private void applyTo(ProcedureSettings target) throws RefusedException {
      for (ProcedureSetting setting : ProcedureSetting.values()) {
        Double value = settings.get(setting.pv());
        if (value != null) {
          setting.check(value);
          target.set(setting, value);
        }
      }
      if (excluded != null) {
        target.exclude(BeamParameters.bunches(excluded));
      }
    }
  }

  private final DataReader file;
  private final Options options;
  private final Consumer<String> notes;
  private final ProcedureSettings settings = new ProcedureSettings(() -> {});
  private final Map<String, DeviceResult> results = new LinkedHashMap<>();

  private FileAnalysis(DataReader file, Options options, Consumer<String> notes) {
    this.file = file;
    this.options = options;
    this.notes = notes;
  }

  /**
   * Returns the results, and the settings that they rest on, by the names of their PVs.
   *
   * @param notes is told what had to be assumed, and what else the reader should know
   */
  public static Map<String, DeviceResult> of(Path path, Options options, Consumer<String> notes)
      throws IOException {
    try (DataReader file = DataReader.open(path)) {
      FileAnalysis analysis = new FileAnalysis(file, options, notes);
      if (file.is(CaptureFile.FORMAT, CaptureFile.VERSION)) {
        analysis.capture();
      } else if (file.is(PostMortemFolder.FORMAT, PostMortemFolder.FORMAT_VERSION)) {
        analysis.postMortem();
      } else if (file.is(MeasurementFile.FORMAT, MeasurementFile.VERSION)) {
        analysis.measurement();
      } else {
        throw file.foreign();
      }
      return analysis.results;
    }
  }

  private void capture() throws IOException {
    String name = file.text("board");
    if (!name.matches("ADC|DAC")) {
      throw file.problem("its board is neither ADC nor DAC");
    }
    BoardType board = BoardType.valueOf(name);
    Capture capture = read(board, "samples");
    if (file.has("turns") && file.number("turns") != capture.turns()) {
      throw file.problem(
          "holds %d turns, but its member \"turns\" says %.0f: was it cut short?"
              .formatted(capture.turns(), file.number("turns")));
    }
    analyse(board, capture);
  }

  private void postMortem() throws IOException {
    results.put("PM:REASON", Values.of(file.text("reason")));
    if (!file.text("remarks").isEmpty()) {
      notes.accept(file.text("remarks"));
    }
    for (BoardType board : BoardType.values()) {
      if (file.has(board + ":samples")) {
        analyse(board, read(board, board + ":samples"));
      }
    }
    DeviceResult summary = results.get("BEAM:SUMMARY");
    if (summary != null) {
      results.put("PM:SUMMARY", summary);
    }
  }

  private void measurement() throws IOException {
    String unit = file.text("procedure");
    if (!file.text("outcome").equals("done")) {
      String reason = ByteText.toPrintable(ByteText.fromUnicode(file.text("message")));
      throw file.problem("has no results, since that run ended with: " + reason);
    }
    Firmware firmware = readSettings(file.group(MeasurementFile.SETTINGS));
    List<SavedTransient> saved =
        SavedTransient.allOf(file, settings.analysis(), firmware, options.window());
    Map<String, DeviceResult> stored = Results.read(file.group(MeasurementFile.RESULTS));
    if (saved.stream().allMatch(SavedTransient::hasSamples)) {
      Map<String, DeviceResult> computed = recompute(unit, saved);
      results.putAll(computed);
      stored.keySet().removeAll(computed.keySet());
    } else if (!options.equals(Options.NONE)) {
      throw file.problem("lacks some raw samples, so no option can change its results");
    }
    if (!stored.isEmpty()) {
      notes.accept("these are as the IOC saved them: " + String.join(", ", stored.keySet()));
    }
    results.putAll(stored);
  }

  private Map<String, DeviceResult> recompute(String unit, List<SavedTransient> saved)
      throws IOException {
    ParameterGroup group = ParameterGroup.offline();
    try {
      switch (unit) {
        case "GD" -> GrowDampParameters.recompute(saved, settings, group);
        case "TUNEUP" -> TuneUpParameters.recompute(saved, group);
        case "SWEEP" -> SweepParameters.recompute(saved, settings, group);
        case "SCAN" -> ScanParameters.recompute(saved, group);
        default -> notes.accept("this release cannot compute the results of " + unit);
      }
      return group.results(unit);
    } catch (ArithmeticException
        | IndexOutOfBoundsException
        | NegativeArraySizeException
        | NoSuchElementException e) {
      // Another program can write members that are each in order, but do not belong together.
      throw file.problem(
          "its transients cannot be fitted: their samples do not suit their timing or the options");
    }
  }

  private Capture read(BoardType board, String member) throws IOException {
    if (!options.window().equals(FitWindow.ALL) || options.settings().containsKey("GD:SELECT")) {
      throw file.problem("is not a measurement, so it has no fit to choose a window or a mode for");
    }
    Registers registers = file.settings(board);
    if (!file.has(board + ":" + Field.LAST_ADDR)) {
      registers = registers.with(Map.of(Field.LAST_ADDR, RamLayout.WORDS_PER_TURN - 1));
    }
    return new Capture(file.time("time"), registers, file.samples(member));
  }

  private void analyse(BoardType board, Capture capture) throws IOException {
    BunchStatistics statistics = new BunchStatistics(capture.samples());
    boolean afterIir = false;
    if (board == BoardType.ADC) {
      Firmware firmware = readSettings(file);
      afterIir = firmware.adcRamAfterIir();
      boolean isNew = !file.has("ADC:ACQ_ENABLE") || capture.registers().isSetToRecord();
      ParameterGroup group = ParameterGroup.offline();
      new BeamParameters(group, settings)
          .show(new BeamResult(capture, statistics, isNew, false, firmware, settings.watching()));
      results.putAll(group.results("BEAM"));
    }
    RingData data = RingData.of(capture, statistics);
    RingData.statistics(afterIir)
        .forEach((name, view) -> results.put(board + ":" + name, view.apply(data)));
  }

  /** Takes the settings from the file and then from the options, and returns the firmware. */
  private Firmware readSettings(DataReader source) throws IOException {
    Map<String, Double> stored = new LinkedHashMap<>();
    for (ProcedureSetting setting : ProcedureSetting.values()) {
      if (source.has(setting.pv())) {
        stored.put(setting.pv(), source.number(setting.pv()));
      }
    }
    try {
      new Options(stored, source.has(EXCLUDE) ? source.text(EXCLUDE) : null, FitWindow.ALL, null)
          .applyTo(settings);
    } catch (RefusedException e) {
      throw file.problem(String.valueOf(e.getMessage()));
    }
    options.applyTo(settings);

    for (ProcedureSetting setting : SHOWN) {
      results.put(setting.pv(), Values.of(settings.get(setting)));
    }
    results.put(EXCLUDE, Values.of(BunchList.format(settings.analysis().excludedBunches())));
    List<String> assumed =
        SHOWN.stream()
            .map(ProcedureSetting::pv)
            .filter(name -> !stored.containsKey(name) && !options.settings().containsKey(name))
            .toList();
    if (!assumed.isEmpty()) {
      notes.accept("the file lacks " + String.join(", ", assumed) + "; the defaults are taken");
    }
    Firmware given = options.firmware();
    if (given == null && !source.has("adc_ram")) {
      notes.accept(
          "the file lacks adc_ram; raw samples are assumed, unless --config says otherwise");
    }
    return source.firmware(given == null ? Firmware.DEFAULT : given);
  }
}
