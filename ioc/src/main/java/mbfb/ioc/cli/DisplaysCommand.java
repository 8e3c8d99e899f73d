package mbfb.ioc.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import mbfb.db.load.LoadException;
import mbfb.db.saved.AtomicFile;
import mbfb.ioc.config.Prefix;
import mbfb.ioc.displays.DisplayFiles;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "displays",
    description = "Write Phoebus screens, an alarm configuration and a PV list for an archiver.")
final class DisplaysCommand extends Subcommand {
  @Option(names = "--out", paramLabel = "DIR", required = true, description = "The folder to fill.")
  Path folder = Path.of("");

  @Option(
      names = "--prefix",
      paramLabel = "TEXT",
      description =
          "The IOC's prefix, and the default of the screens' macro P. Default: ${DEFAULT-VALUE}")
  String prefix = Prefix.DEFAULT;

  @Option(
      names = "--ca",
      description = "Begin PV names with ca://, for a Phoebus whose default is pvAccess.")
  boolean channelAccess;

  @Option(
      names = "--pva",
      description = "Begin PV names with pva://, for an IOC that serves pvAccess.")
  boolean pvAccess;

  @Option(names = "--force", description = "Replace files that exist.")
  boolean force;

  @Override
  void run(PrintWriter out) throws IOException, LoadException {
    Optional<String> problem = Prefix.problem(prefix);
    if (problem.isPresent()) {
      throw mistake("--prefix " + problem.get());
    }
    if (channelAccess && pvAccess) {
      throw mistake("give --ca or --pva, not both");
    }
    Map<String, String> files = contents();
    for (String name : files.keySet()) {
      if (!force && Files.exists(folder.resolve(name), LinkOption.NOFOLLOW_LINKS)) {
        throw new IOException(folder.resolve(name) + " exists; --force replaces it");
      }
    }
    try {
      Files.createDirectories(folder);
      for (Map.Entry<String, String> file : files.entrySet()) {
        Path path = folder.resolve(file.getKey());
        AtomicFile.replace(path, stream -> stream.write(file.getValue().getBytes(UTF_8)));
        out.println(path);
      }
    } catch (FileSystemException e) {
      String reason =
          e.getReason() != null ? e.getReason() : "it is not a directory that may be written to";
      throw new IOException("cannot write to " + folder + ": " + reason, e);
    }
  }

  private Map<String, String> contents() throws IOException, LoadException {
    RecordOptions boards = new RecordOptions();
    boards.spec = spec;
    boards.simulated = true;
    boards.prefix = "";
    try (Records records = boards.loadOffline()) {
      return DisplayFiles.of(
          channelAccess ? "ca://" : pvAccess ? "pva://" : "",
          prefix,
          records.database().records(),
          Main.version());
    }
  }
}
