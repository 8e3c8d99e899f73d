package mbfb.driver.crate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import mbfb.driver.BoardType;
import mbfb.driver.RefusedException;

/**
 * Keeps two processes on one host from writing to the same board. The locks are the operating
 * system's, so they end with the process, however that ends.
 */
public final class BoardLocks implements AutoCloseable {
  private final List<FileChannel> channels = new ArrayList<>();

  private BoardLocks() {}

  /** The same directory for every user: /run/lock where all may write to it, else /tmp. */
  public static Path defaultDirectory() {
    Path shared = Path.of("/run/lock");
    try {
      if (Files.getPosixFilePermissions(shared).contains(PosixFilePermission.OTHERS_WRITE)) {
        return shared;
      }
    } catch (IOException | UnsupportedOperationException missing) {
      // This system has no such directory.
    }
    return Path.of("/tmp");
  }

  /**
   * Locks boards until {@link #close}. Keep the result reachable, and take no lock twice.
   *
   * @throws RefusedException naming the process that holds one of them
   */
  public static BoardLocks acquire(Path directory, CrateSetup setup, List<BoardType> boards)
      throws IOException {
    BoardLocks locks = new BoardLocks();
    try {
      for (BoardType board : boards) {
        String key = setup.bridge().boardKey(setup.board(board).address().base());
        locks.lock(
            directory.resolve("mbfb-" + UUID.nameUUIDFromBytes(key.getBytes(UTF_8)) + ".lock"),
            board);
      }
      return locks;
    } catch (IOException e) {
      locks.close();
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    for (FileChannel channel : channels) {
      channel.close();
    }
  }

  private void lock(Path file, BoardType board) throws IOException {
    FileChannel channel = open(file);
    channels.add(channel);
    if (channel.tryLock() == null) {
      ByteBuffer text = ByteBuffer.allocate(20);
      channel.read(text, 0);
      String pid = new String(text.array(), UTF_8).replaceAll("\\D", "");
      throw new RefusedException(
          "the "
              + board
              + " is in use by "
              + (pid.isEmpty() ? "another process" : "process " + pid));
    }
    channel.truncate(0).write(UTF_8.encode(ProcessHandle.current().pid() + "\n"), 0);
  }

  private static FileChannel open(Path file) throws IOException {
    try {
      try {
        Files.setPosixFilePermissions(
            Files.createFile(file), PosixFilePermissions.fromString("rw-rw-rw-"));
      } catch (FileAlreadyExistsException leftByAnEarlierRun) {
        // The file stays for good: deleting it would race with the next process to lock it.
      }
      return FileChannel.open(file, READ, WRITE, NOFOLLOW_LINKS);
    } catch (IOException e) {
      throw new IOException(
          "cannot open the lock file " + file + ": set lock_dir to a directory you can write to",
          e);
    }
  }
}
