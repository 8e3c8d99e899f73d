package mbfb.db.saved;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Writes a file so that a crash or a full disk at any moment leaves the old content or the new.
 *
 * <p>The content goes into a draft in the same folder, which is renamed once it is on the disk.
 * Only a killed process leaves a draft behind. The methods block until the file is written, and the
 * message of a failure names the file and the cause.
 */
public final class AtomicFile {
  /** Writes what goes into a file. It may close the stream. */
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  private interface Step {
    void run() throws IOException;
  }

  private AtomicFile() {}

  /** Writes a new file, or throws {@link FileAlreadyExistsException} if the name is taken. */
  public static void create(Path file, Content content) throws IOException {
    Path draft = uniqueDraft(file);
    write(file, draft, content, () -> renameUnlessTaken(draft, file));
  }

  /** Writes a file, in place of any that has the name. */
  public static void replace(Path file, Content content) throws IOException {
    Path draft = uniqueDraft(file);
    write(file, draft, content, () -> Files.move(draft, file, ATOMIC_MOVE));
  }

  /**
   * Replaces a file in a folder that only this process writes to, such as the state folder. The
   * draft always has the same name, so drafts do not pile up, and the rename too is on the disk
   * when this returns.
   */
  public static void replaceInOwnFolder(Path file, byte[] content) throws IOException {
    Path draft = file.resolveSibling(file.getFileName() + ".new");
    write(
        file,
        draft,
        out -> out.write(content),
        () -> {
          Files.move(draft, file, ATOMIC_MOVE);
          sync(FileChannel.open(requireNonNull(file.toAbsolutePath().getParent())));
        });
  }

  /** The cause of a failure in words, without the file's name. */
  public static String reason(IOException failure) {
    if (failure instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (failure instanceof FileSystemException known) {
      return Objects.toString(
          known.getReason(),
          known
              .getClass()
              .getSimpleName()
              .replace("Exception", "")
              .replaceAll("(?<=[a-z])(?=[A-Z])", " ")
              .toLowerCase(Locale.ROOT));
    }
    return String.valueOf(failure.getMessage());
  }

  private static Path uniqueDraft(Path file) {
    return file.resolveSibling(
        ".mbfb-" + Long.toHexString(ThreadLocalRandom.current().nextLong()) + ".part");
  }

  private static void write(Path file, Path draft, Content content, Step rename)
      throws IOException {
    try {
      Files.deleteIfExists(draft);
      try {
        try (OutputStream out =
            new BufferedOutputStream(Files.newOutputStream(draft, CREATE_NEW, WRITE), 1 << 16)) {
          content.writeTo(out);
        }
        sync(FileChannel.open(draft, WRITE));
        rename.run();
      } finally {
        Files.deleteIfExists(draft);
      }
    } catch (FileAlreadyExistsException taken) {
      throw taken;
    } catch (IOException e) {
      throw new IOException("cannot write " + file + ": " + reason(e), e);
    }
  }

  private static void sync(FileChannel opened) throws IOException {
    try (opened) {
      opened.force(true);
    }
  }

  /**
   * A hard link tests for the name and takes it in one step. On a disk without links, a move does
   * the same in two steps.
   */
  private static void renameUnlessTaken(Path draft, Path file) throws IOException {
    try {
      Files.createLink(file, draft);
    } catch (FileSystemException | UnsupportedOperationException takenOrNoLinks) {
      Files.move(draft, file);
    }
  }
}
