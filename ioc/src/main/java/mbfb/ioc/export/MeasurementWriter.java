package mbfb.ioc.export;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import mbfb.db.saved.AtomicFile;
import org.jspecify.annotations.Nullable;

/**
 * Writes the file of one measurement while it runs, within the folder's bound. Samples go to the
 * disk as they come, and everything else at the end. If samples cannot be kept, the rest of them
 * are dropped, and the measurement goes on. Use it on one thread at a time.
 */
public final class MeasurementWriter implements Closeable {
  /** Samples never take the disk's last bytes, which the settings and the journal need. */
  private static final long RESERVE_BYTES = 100_000_000;

  /** More than the results, the settings and the headers of any measurement take. */
  private static final long ENDING_BYTES = 4_000_000;

  private final MeasurementFolder folder;
  private final long maxBytes;
  private @Nullable Hdf5Writer draft;
  private String shortfall = "";

  /** Touches no file yet. The folder's measurements are to take at most {@code maxBytes}. */
  public MeasurementWriter(MeasurementFolder folder, long maxBytes) {
    this.folder = folder;
    this.maxBytes = maxBytes;
  }

  /** Writes samples, and returns when they are on the disk or have been dropped. */
  public void addSamples(String name, short[] samples) {
    if (!shortfall.isEmpty()) {
      return;
    }
    try {
      Hdf5Writer file = draft();
      long size = file.size() + samples.length + ENDING_BYTES;
      // One long measurement must not push out all the others.
      if (size > maxBytes / 2) {
        shortfall = "one measurement may take only half of max_megabytes";
        return;
      }
      folder.shrinkTo(maxBytes - size);
      if (Files.getFileStore(folder.path()).getUsableSpace() < RESERVE_BYTES) {
        shortfall = "the disk is nearly full";
        return;
      }
      file.append(new DataFile().samples(name, samples));
    } catch (IOException e) {
      shortfall = AtomicFile.reason(e);
    }
  }

  /** Why some samples were dropped; empty if none were. */
  public String shortfall() {
    return shortfall;
  }

  /** Adds the other members, and gives the file its name. An interrupt makes this fail. */
  public Path finish(String procedure, Instant time, DataFile members) throws IOException {
    try {
      Hdf5Writer file = draft();
      folder.shrinkTo(maxBytes - file.size() - ENDING_BYTES);
      file.append(members);
      // An outside PV can be an array of any size.
      folder.shrinkTo(maxBytes - file.size() - ENDING_BYTES / 2);
      file.finish();
      return Files.move(folder.draft(), folder.fileFor(procedure, time), ATOMIC_MOVE);
    } catch (IOException e) {
      throw new IOException("cannot write to " + folder.path() + ": " + AtomicFile.reason(e), e);
    }
  }

  /** Removes what has not been finished. */
  @Override
  public void close() throws IOException {
    if (draft != null) {
      draft.close();
      Files.deleteIfExists(folder.draft());
    }
  }

  private Hdf5Writer draft() throws IOException {
    if (draft == null) {
      Files.createDirectories(folder.path());
      draft = new Hdf5Writer(folder.draft());
    }
    return draft;
  }
}
