package mbfb.ioc.export;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The files of past measurements. It knows them by their names, and touches no other file, so a
 * file that is renamed is kept for good.
 */
public final class MeasurementFolder {
  private static final DateTimeFormatter STAMP =
      DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss.SSS'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);
  private static final Pattern OURS = Pattern.compile("\\d{8}T\\d{6}\\.\\d{3}Z-[A-Z]+\\.h5");

  /** One measurement's file. */
  public record Entry(Path path, long bytes) {
    public String name() {
      return String.valueOf(path.getFileName());
    }
  }

  private final Path folder;

  /** The folder is made when it is first needed. */
  public MeasurementFolder(Path folder) {
    this.folder = folder.toAbsolutePath();
  }

  public Path path() {
    return folder;
  }

  /** The measurements that are in the folder now. */
  public List<Entry> newestFirst() throws IOException {
    List<Entry> entries = new ArrayList<>();
    if (!Files.isDirectory(folder)) {
      return entries;
    }
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        if (OURS.matcher(String.valueOf(file.getFileName())).matches()) {
          try {
            entries.add(new Entry(file, Files.size(file)));
          } catch (NoSuchFileException justDeleted) {
            // It is no longer in the folder.
          }
        }
      }
    }
    return entries;
  }

  /**
   * Where a measurement is written while it runs. If the IOC is killed, the next measurement
   * replaces that file.
   */
  Path draft() {
    return folder.resolve(".running.part");
  }

  Path fileFor(String procedure, Instant time) {
    return folder.resolve(STAMP.format(time) + "-" + procedure + ".h5");
  }

  /** Deletes the oldest measurements until the rest take at most this many bytes. */
  void shrinkTo(long bytes) throws IOException {
    long total = 0;
    for (Entry entry : newestFirst()) {
      total += entry.bytes();
      if (total > bytes) {
        Files.deleteIfExists(entry.path());
      }
    }
  }
}
