package mbfb.driver.crate;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import mbfb.driver.BoardType;
import mbfb.driver.RefusedException;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.HostLock;
import mbfb.driver.recovery.RecoveryJournal;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Keeps two processes on one host from writing to the same board. The locks are the operating
 * system's, so they end with the process, however that ends.
 *
 * <p>Each board has two. A {@link HostLock} cannot be deleted. A {@link LockFile} names the holder,
 * and also excludes release 0.1.0 and processes in other network namespaces. If somebody deletes
 * the file, a background thread makes and locks it again before a new JVM can have started.
 */
public final class BoardLocks implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(BoardLocks.class);
  private static final int RENEW_MILLIS = 200;

  private final Path directory;
  private final CrateSetup setup;
  private final List<HostLock> names = new ArrayList<>();
  private final Map<BoardType, LockFile> files = new EnumMap<>(BoardType.class);

  private BoardLocks(Path directory, CrateSetup setup) {
    this.directory = directory;
    this.setup = setup;
  }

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
   * Locks boards until {@link #close}. A process must not take the same lock twice.
   *
   * @throws RefusedException naming the process that holds one of them
   */
  public static BoardLocks acquire(Path directory, CrateSetup setup, List<BoardType> boards)
      throws IOException {
    BoardLocks locks = new BoardLocks(directory, setup);
    try {
      for (BoardType board : boards) {
        locks.lock(board);
      }
    } catch (IOException e) {
      locks.close();
      throw e;
    }
    Thread keeper = new Thread(locks::renewUntilClosed, "board-locks");
    keeper.setDaemon(true);
    keeper.start();
    return locks;
  }

  /**
   * Opens the crate's journal, and moves into it what release 0.1.0 has noted in the lock files. A
   * process that holds no lock gets a journal with no file, because the real one is the holder's.
   */
  public synchronized RecoveryJournal openJournal(@Nullable Path stateFolder) throws IOException {
    if (files.isEmpty()) {
      return RecoveryJournal.inMemory();
    }
    RecoveryJournal journal =
        RecoveryJournal.open(
            digest(key(BoardType.ADC) + " " + key(BoardType.DAC)),
            directory,
            stateFolder == null ? null : stateFolder.resolve("recovery.journal"));
    for (LockFile file : files.values()) {
      RecoveryJournal.Entry entry = journal.entry();
      journal.write(
          new RecoveryJournal.Entry(
              file.oldNotes().extendedBy(entry.pending()),
              entry.hidden(),
              entry.halfWrittenRams()));
      journal.sync();
      file.retireOldNotes();
    }
    return journal;
  }

  @Override
  public synchronized void close() throws IOException {
    names.forEach(HostLock::close);
    List<LockFile> open = List.copyOf(files.values());
    files.clear();
    notifyAll();
    for (LockFile file : open) {
      file.close();
    }
  }

  private synchronized void lock(BoardType board) throws IOException {
    files.put(
        board, LockFile.acquire(directory.resolve("mbfb-" + digest(key(board)) + ".lock"), board));
    String name = "mbfb-" + digest(directory.toRealPath() + " " + key(board));
    try {
      names.add(
          HostLock.tryAcquire(name).orElseThrow(() -> LockFile.inUse(board, "another process")));
    } catch (BusException e) {
      LOG.warn("Only its file guards the {}'s lock: {}", board, e.getMessage());
    }
  }

  private synchronized void renewUntilClosed() {
    Set<BoardType> lost = EnumSet.noneOf(BoardType.class);
    while (!files.isEmpty()) {
      for (Map.Entry<BoardType, LockFile> file : files.entrySet()) {
        try {
          file.setValue(file.getValue().renewed());
          lost.remove(file.getKey());
        } catch (IOException e) {
          if (lost.add(file.getKey())) {
            LOG.error(
                "The {}'s lock file was deleted, and cannot be locked again: {}",
                file.getKey(),
                e.getMessage());
          }
        }
      }
      try {
        wait(RENEW_MILLIS);
      } catch (InterruptedException e) {
        return;
      }
    }
  }

  private String key(BoardType board) {
    return setup.bridge().boardKey(setup.board(board).address().base());
  }

  private static String digest(String text) {
    return UUID.nameUUIDFromBytes(text.getBytes(UTF_8)).toString();
  }
}
