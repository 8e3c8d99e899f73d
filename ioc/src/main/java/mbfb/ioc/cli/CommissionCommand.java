package mbfb.ioc.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import mbfb.db.load.LoadException;
import mbfb.db.saved.AtomicFile;
import mbfb.driver.BoardType;
import mbfb.driver.Failures;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.BoardLocks;
import mbfb.ioc.commission.CommissionedConfig;
import mbfb.ioc.commission.Commissioning;
import mbfb.ioc.commission.Point;
import mbfb.ioc.commission.Report;
import mbfb.ioc.config.ConfigEditor;
import mbfb.ioc.config.ConfigFile;
import mbfb.ioc.config.IocConfig;
import mbfb.ioc.export.DataFile;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.config.Configurator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "commission",
    description =
        "Find out by experiment how the crate's firmware behaves, and write its configuration.",
    footer = "The exit code is 0 only if every point that a bench can show was settled.")
final class CommissionCommand extends Subcommand {
  /** Writing both RAMs back can take minutes on a slow bridge. */
  private static final Duration RESTORE_TIME = Duration.ofMinutes(15);

  private static final String STATUS_LOG = "mbfb.driver.crate.StatusLog";

  @Option(
      names = "--config",
      required = true,
      paramLabel = "IN",
      description = "The crate's TOML file. It needs only the bus, the slots and SW3.")
  @Nullable Path configFile;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "OUT",
      description = "The TOML file to write, with the other keys of IN.")
  @Nullable Path outFile;

  @Option(
      names = "--kicker-off",
      description =
          "Confirm that the kicker is off. The experiments stop the feedback and drive the DAC.")
  boolean kickerOff;

  @Option(
      names = "--scan",
      description =
          "Read through each board's slot to find its RAM. Some controllers crash on a bus error.")
  boolean scan;

  @Override
  void run(PrintWriter out) throws IOException, LoadException {
    if (!kickerOff) {
      throw mistake(
          "the experiments stop the feedback and drive the DAC: switch the kicker's amplifier off,"
              + " and then give --kicker-off");
    }
    Path target = requireNonNull(outFile);
    IocConfig config = ConfigFile.read(requireNonNull(configFile));
    ConfigEditor editor = new ConfigEditor(requireNonNull(configFile), target);
    requireWritable(target);
    try (StopSignal stop = new StopSignal(RESTORE_TIME);
        BoardLocks locks = lock(config);
        ProgressLine progress = new ProgressLine(requireNonNull(spec).commandLine().getErr());
        Commissioning commissioning =
            new Commissioning(
                config.crate(),
                locks.openJournal(null),
                beside(target, ".ram"),
                scan,
                progress::show,
                finding -> {
                  progress.show("");
                  out.println(finding);
                })) {
      stop.onRequest(commissioning::abort);
      // The experiments overflow the FIFO on purpose, and the findings name any real fault.
      Configurator.setLevel(STATUS_LOG, Level.OFF);
      try {
        commissioning.run();
      } catch (InterruptedIOException e) {
        // This is printed here, because the process ends as soon as the signal is let through.
        progress.show("");
        out.println("Nothing was written to " + target + ": " + Failures.reason(e));
        throw e;
      } catch (IOException e) {
        throw new IOException(Failures.reason(e), e);
      } finally {
        Configurator.setLevel(STATUS_LOG, LogManager.getRootLogger().getLevel());
        progress.show("");
        if (commissioning.isComplete()) {
          save(commissioning.report(), editor, target, out);
        }
      }
      List<Point> open = commissioning.report().openPoints();
      if (!open.isEmpty()) {
        throw new IOException(
            "not settled: " + open.stream().map(Point::title).collect(Collectors.joining(", ")));
      }
      out.println("Every point that a bench can show is settled.");
    }
  }

  private static BoardLocks lock(IocConfig config) throws IOException {
    try {
      return BoardLocks.acquire(
          config.lockDirectory(), config.crate(), List.of(BoardType.values()));
    } catch (RefusedException inUse) {
      throw new IOException(inUse.getMessage() + "; stop that first", inUse);
    }
  }

  private static Path beside(Path target, String ending) {
    return target.resolveSibling(target.getFileName() + ending);
  }

  private static void save(Report report, ConfigEditor editor, Path target, PrintWriter out)
      throws IOException {
    CommissionedConfig.fill(editor, report);
    AtomicFile.replace(target, file -> file.write(editor.text().getBytes(UTF_8)));
    out.println("Wrote " + target + ".");
    Optional<DataFile> recordings = report.unexplainedRecordings();
    if (recordings.isPresent()) {
      Path file = beside(target, ".recordings.npz");
      AtomicFile.replace(file, recordings.get()::writeNpz);
      out.println("Saved the recordings in " + file + ".");
    }
  }
}
