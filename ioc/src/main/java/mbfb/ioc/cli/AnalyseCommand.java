package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import mbfb.db.device.DeviceResult;
import mbfb.db.load.LoadException;
import mbfb.db.value.ByteText;
import mbfb.driver.RefusedException;
import mbfb.ioc.analysis.FitWindow;
import mbfb.ioc.analysis.FitWindow.Interval;
import mbfb.ioc.config.ConfigFile;
import mbfb.ioc.device.FileAnalysis;
import mbfb.ioc.export.Results;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "analyse",
    description = "Compute the IOC's results from a saved capture, post-mortem or measurement.",
    sortOptions = false)
final class AnalyseCommand extends Subcommand {
  @Parameters(paramLabel = "FILE", description = "A .npz, .h5 or .csv file of mbfb.")
  Path file = Path.of("");

  @Option(names = "--json", description = "Print JSON, with every element of the arrays.")
  boolean json;

  @Option(
      names = "--band",
      paramLabel = "MIN,MAX",
      description = "Where to look for fs and the modes, in Hz. Default: the file's.")
  @Nullable String band;

  @Option(
      names = {"--mask", "--exclude"},
      paramLabel = "BUNCHES",
      description = "The bunches to leave out, such as 0-4,465. Default: the file's.")
  @Nullable String excluded;

  @Option(
      names = "--window",
      paramLabel = "FROM,UNTIL",
      description =
          "Fit a measurement only between these times, in ms from the closing of the loop. Repeatable.")
  List<String> windows = new ArrayList<>();

  @Option(names = "--mode", paramLabel = "N", description = "The mode of GD:ENVELOPE and GD:FIT.")
  @Nullable Integer mode;

  @Option(names = "--rf", paramLabel = "HZ", description = "The RF frequency. Default: the file's.")
  @Nullable Double rf;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "The crate's configuration, for an older file that does not name its firmware.")
  @Nullable Path config;

  @Override
  void run(PrintWriter out) throws IOException, LoadException {
    PrintWriter err = requireNonNull(spec).commandLine().getErr();
    Map<String, DeviceResult> results =
        FileAnalysis.of(
            file,
            options(),
            note -> err.println("mbfb: note: " + ByteText.toPrintable(ByteText.fromUnicode(note))));
    if (json) {
      Results.writeJson(results, out);
      out.println();
    } else {
      Results.asLines(results).forEach(out::println);
    }
  }

  private FileAnalysis.Options options() throws LoadException {
    Map<String, Double> settings = new HashMap<>();
    if (band != null) {
      Interval hertz = interval("--band", band, 1);
      settings.put("BEAM:FS_MIN", hertz.from());
      settings.put("BEAM:FS_MAX", hertz.until());
    }
    if (rf != null) {
      settings.put("BEAM:RF", rf);
    }
    if (mode != null) {
      settings.put("GD:SELECT", mode.doubleValue());
    }
    FitWindow window =
        windows.isEmpty()
            ? FitWindow.ALL
            : new FitWindow(windows.stream().map(ms -> interval("--window", ms, 1e-3)).toList());
    FileAnalysis.Options options =
        new FileAnalysis.Options(
            settings,
            excluded,
            window,
            config == null ? null : ConfigFile.read(config).crate().firmware());
    try {
      options.check();
    } catch (RefusedException e) {
      throw mistake(String.valueOf(e.getMessage()));
    }
    return options;
  }

  private Interval interval(String option, String text, double unit) {
    String[] ends = text.split("[,:]", -1);
    try {
      if (ends.length == 2 && Double.parseDouble(ends[0]) < Double.parseDouble(ends[1])) {
        return new Interval(unit * Double.parseDouble(ends[0]), unit * Double.parseDouble(ends[1]));
      }
    } catch (NumberFormatException notANumber) {
      // The mistake below says what is wanted.
    }
    throw mistake(option + " takes two rising numbers with a comma between them");
  }
}
