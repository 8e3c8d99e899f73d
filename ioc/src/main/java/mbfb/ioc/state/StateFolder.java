package mbfb.ioc.state;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import mbfb.db.saved.AtomicFile;
import org.jspecify.annotations.Nullable;

/** A state folder that this process has to itself, until it is closed or the process ends. */
public final class StateFolder implements AutoCloseable {
  private final Path path;
  private final RandomAccessFile lock;
  private final boolean leftOpen;

  private StateFolder(Path path, RandomAccessFile lock) throws IOException {
    this.path = path;
    this.lock = lock;
    // A length of 1 marks the folder as in use. Setting a length works even on a full disk.
    this.leftOpen = lock.length() > 0;
  }

  /** Creates the folder if need be, and locks it. */
  public static StateFolder open(Path path) throws IOException {
    RandomAccessFile lock;
    try {
      Files.createDirectories(path);
      lock = new RandomAccessFile(path.resolve("lock").toFile(), "rw");
    } catch (IOException e) {
      throw new IOException("cannot use the state folder " + path + ": " + AtomicFile.reason(e), e);
    }
    if (tryLock(lock.getChannel()) == null) {
      lock.close();
      throw new IOException("another mbfb is using the state folder " + path);
    }
    StateFolder folder = new StateFolder(path, lock);
    lock.setLength(1);
    return folder;
  }

  /**
   * Refuses to let root write into another user's folder, since that user's IOC could not replace
   * what root leaves there.
   */
  public static void requireOwner(Path path, String user) throws IOException {
    Path existing = path.toAbsolutePath();
    while (!Files.exists(existing) && existing.getParent() != null) {
      existing = existing.getParent();
    }
    String owner = Files.getOwner(existing).getName();
    if (user.equals("root") && !owner.equals(user)) {
      throw new IOException(
          existing
              + " belongs to "
              + owner
              + ", whose IOC could not write what root leaves there;"
              + " run this command with: sudo -u "
              + owner);
    }
  }

  private static @Nullable FileLock tryLock(FileChannel file) throws IOException {
    try {
      return file.tryLock();
    } catch (OverlappingFileLockException e) {
      return null;
    }
  }

  public Path path() {
    return path;
  }

  /** Whether the last process here ended without closing it, and so without a last save. */
  boolean wasLeftOpen() {
    return leftOpen;
  }

  @Override
  public void close() throws IOException {
    try (lock) {
      lock.setLength(0);
    }
  }
}
