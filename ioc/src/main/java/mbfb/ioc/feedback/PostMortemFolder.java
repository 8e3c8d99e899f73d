package mbfb.ioc.feedback;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import mbfb.db.saved.AtomicFile;
import mbfb.driver.BoardType;
import mbfb.driver.Firmware;
import mbfb.driver.Machine;
import mbfb.driver.Register;
import mbfb.driver.crate.Capture;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.BunchList;
import mbfb.ioc.export.DataFile;

/** Keeps the newest post-mortems as NumPy archives, and touches no other file in its folder. */
public final class PostMortemFolder {
  public static final String FORMAT = "mbfb post-mortem";
  public static final int FORMAT_VERSION = 1;

  private static final DateTimeFormatter NAME =
      DateTimeFormatter.ofPattern("'pm-'uuuuMMdd'T'HHmmss.SSS'Z.npz'", Locale.ROOT)
          .withZone(ZoneOffset.UTC);
  private static final Pattern OURS = Pattern.compile("pm-\\d{8}T\\d{6}\\.\\d{3}Z\\.npz");

  private final Path folder;

  /** The folder is made when it is first needed. */
  public PostMortemFolder(Path folder) {
    this.folder = folder.toAbsolutePath();
  }

  /** Writes a file, and only then deletes the oldest until {@code keep} are left. */
  public Path save(
      PostMortem event, WatchSettings settings, double calibration, Firmware firmware, int keep)
      throws IOException {
    AnalysisSettings analysis = settings.analysis();
    DataFile archive =
        new DataFile(FORMAT, FORMAT_VERSION)
            .text("time", event.time().toString())
            .text("reason", event.reason())
            .text("remarks", event.remarks())
            .real("PM:REACTION", event.reactionMillis())
            .real("BEAM:RF", analysis.revolutionHz() * Machine.BUNCHES)
            .real("BEAM:FS_MIN", analysis.fsMin())
            .real("BEAM:FS_MAX", analysis.fsMax())
            .text("BEAM:EXCLUDE", BunchList.format(analysis.excludedBunches()))
            .real("BEAM:CURRENT", settings.current())
            .real("BEAM:CALIBRATION", calibration)
            .real("FIR:LOOP_FREQ", settings.loopHz())
            .firmware(firmware);
    event.captures().forEach((board, capture) -> add(archive, board, capture));
    Path file = folder.resolve(NAME.format(event.time()));
    try {
      Files.createDirectories(folder);
      AtomicFile.create(file, archive::writeNpz);
      for (Path old :
          newestFirst().stream().filter(other -> !other.equals(file)).skip(keep - 1L).toList()) {
        Files.deleteIfExists(old);
      }
    } catch (IOException e) {
      throw new IOException("cannot write to " + folder + ": " + AtomicFile.reason(e), e);
    }
    return file;
  }

  /** The post-mortems that are in the folder now. */
  public List<Path> newestFirst() throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(file -> OURS.matcher(String.valueOf(file.getFileName())).matches())
          .sorted(Comparator.reverseOrder())
          .toList();
    }
  }

  private static void add(DataFile archive, BoardType board, Capture capture) {
    archive
        .samples(board + ":samples", capture.samples())
        .integer(board + ":STATUS", capture.registers().word(Register.STATUS))
        .settings(board, capture.registers());
  }
}
