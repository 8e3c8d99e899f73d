package mbfb.driver.crate;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import mbfb.driver.BoardType;
import mbfb.driver.RefusedException;

/**
 * Keeps two processes on one host from writing to the same board. The locks are the operating
 * system's, so they end with the process, however that ends.
 */
public final class BoardLocks implements AutoCloseable {
  private final Map<BoardType, LockFile> files = new EnumMap<>(BoardType.class);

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
        locks.files.put(
            board,
            LockFile.acquire(
                directory.resolve("mbfb-" + UUID.nameUUIDFromBytes(key.getBytes(UTF_8)) + ".lock"),
                board));
      }
      return locks;
    } catch (IOException e) {
      locks.close();
      throw e;
    }
  }

  Optional<LockFile> file(BoardType board) {
    return Optional.ofNullable(files.get(board));
  }

  @Override
  public void close() throws IOException {
    for (LockFile file : files.values()) {
      file.close();
    }
  }
}
