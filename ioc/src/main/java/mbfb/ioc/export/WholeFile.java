package mbfb.ioc.export;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Writes a file so that it appears whole or not at all: under a hidden name in the same folder,
 * which is renamed once the content is on the disk. Only a killed process leaves that one behind.
 */
public final class WholeFile {
  /** What goes into a file. It may close the stream. */
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  private interface Publisher {
    void publish(Path draft) throws IOException;
  }

  private WholeFile() {}

  /** Writes a new file, or throws {@link FileAlreadyExistsException} if the name is taken. */
  public static void create(Path file, Content content) throws IOException {
    write(file, content, draft -> claim(file, draft));
  }

  /** Writes a file, in place of any that has the name. */
  public static void replace(Path file, Content content) throws IOException {
    write(file, content, draft -> Files.move(draft, file, ATOMIC_MOVE));
  }

  private static void write(Path file, Content content, Publisher publisher) throws IOException {
    Path draft =
        file.resolveSibling(
            ".mbfb-" + Long.toHexString(ThreadLocalRandom.current().nextLong()) + ".part");
    try {
      try (OutputStream out =
          new BufferedOutputStream(Files.newOutputStream(draft, CREATE_NEW, WRITE), 1 << 16)) {
        content.writeTo(out);
      }
      try (FileChannel written = FileChannel.open(draft, WRITE)) {
        written.force(true);
      }
      publisher.publish(draft);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /**
   * A link tests for the name and takes it in one step; a move, for disks without links, in two.
   */
  private static void claim(Path file, Path draft) throws IOException {
    try {
      Files.createLink(file, draft);
    } catch (FileSystemException | UnsupportedOperationException takenOrNoLinks) {
      Files.move(draft, file);
    }
  }
}
