package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import mbfb.db.saved.AtomicFile;
import mbfb.driver.BoardType;
import mbfb.driver.Machine;
import mbfb.ioc.client.CaClient;
import mbfb.ioc.client.RemoteCapture;
import mbfb.ioc.config.Prefix;
import mbfb.ioc.export.CaptureFile;
import mbfb.ioc.export.FileFormat;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "capture",
    description = "Save a ring buffer of a running IOC, with the settings and the time.",
    sortOptions = false)
final class CaptureCommand extends Subcommand {
  @Option(names = "--board", paramLabel = "BOARD", description = "adc (default) or dac.")
  BoardType board = BoardType.ADC;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      required = true,
      description = "A .npz, .h5 or .csv file.")
  Path file = Path.of("");

  @Option(names = "--force", description = "Replace the file if it exists.")
  boolean force;

  @Option(
      names = "--prefix",
      paramLabel = "TEXT",
      description = "The IOC's prefix. Default: ${DEFAULT-VALUE}")
  String prefix = Prefix.DEFAULT;

  @Mixin WaitOption wait = new WaitOption();

  @Override
  void run(PrintWriter out) throws IOException, InterruptedException {
    FileFormat format =
        FileFormat.of(file.toString())
            .orElseThrow(() -> mistake("--out must end in .npz, .h5 or .csv"));
    // A new capture replaces the one that other clients are looking at, so it must not be in vain.
    requireWritable(file);
    if (!force && Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
      throw taken();
    }
    CaptureFile capture;
    try (ProgressLine progress = new ProgressLine(requireNonNull(spec).commandLine().getErr())) {
      try (CaClient client = wait.newClient()) {
        capture = RemoteCapture.take(client, prefix, board, wait.forCompletion(), progress::show);
      }
      progress.show("Writing");
      save(
          stream ->
              format.write(
                  capture.content(),
                  stream,
                  done -> progress.show("Writing " + (int) (done * 100) + "%")));
    }
    out.println(
        "Saved " + capture.turns() + " turns of " + Machine.BUNCHES + " bunches to " + file);
  }

  /**
   * Writes the file. Ctrl-C is held back until that is done, so that no temporary file is left
   * behind.
   */
  private void save(AtomicFile.Content content) throws IOException {
    StopSignal heldBack = new StopSignal();
    try (heldBack) {
      if (force) {
        AtomicFile.replace(file, content);
      } else {
        AtomicFile.create(file, content);
      }
    } catch (FileAlreadyExistsException e) {
      throw taken();
    }
  }

  private IOException taken() {
    return new IOException(file + " exists; --force replaces it");
  }
}
