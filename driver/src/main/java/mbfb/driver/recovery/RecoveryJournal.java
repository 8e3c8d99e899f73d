package mbfb.driver.recovery;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import mbfb.driver.BoardType;
import mbfb.driver.HiddenState;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Keeps on disk what the next process must know if this one is killed: the snapshot that is still
 * to be restored, the ADC's {@link HiddenState}, and which RAMs are half written. Open it only
 * while holding the boards' locks.
 *
 * <p>There is a copy beside the locks, where every mbfb command of the same user finds it. If there
 * is a state folder, a second copy there survives a reboot. Each write has a serial number, and the
 * higher one wins. A copy counts only if nobody but this user or root can have written it.
 *
 * <p>A journal that cannot be written is logged and does not stop anything, because refusing to
 * start or capture on a full disk would be worse. Any thread may use a journal.
 */
public final class RecoveryJournal {
  private static final Logger LOG = LogManager.getLogger(RecoveryJournal.class);

  /** What a journal holds. */
  public record Entry(CrateSnapshot pending, HiddenState hidden, Set<BoardType> halfWrittenRams) {
    static final Entry EMPTY = new Entry(CrateSnapshot.EMPTY, HiddenState.NONE, Set.of());

    public Entry {
      halfWrittenRams = Set.copyOf(halfWrittenRams);
    }
  }

  private final String crate;
  private final List<PrivateFile> copies = new ArrayList<>();
  private final @Nullable PrivateFile lasting;

  // Guarded by this object's lock.
  private final Set<PrivateFile> failing = new HashSet<>();
  private Entry entry = Entry.EMPTY;
  private long serial;
  private boolean unsynced;

  private RecoveryJournal(String crate, @Nullable PrivateFile lasting) {
    this.crate = crate;
    this.lasting = lasting;
  }

  /** Returns a journal with no file, which ends with the process. */
  public static RecoveryJournal inMemory() {
    return new RecoveryJournal("", null);
  }

  /**
   * Reads the journal of a crate. No file is written before there is something to record.
   *
   * @param crate a word that names the two boards, the same in every process
   * @param lastingFile the copy in the state folder, if there is one
   * @throws IOException if a later release of mbfb wrote the journal
   */
  public static RecoveryJournal open(
      String crate, @Nullable Path lockDirectory, @Nullable Path lastingFile) throws IOException {
    PrivateFile lasting = lastingFile == null ? null : new PrivateFile(lastingFile);
    RecoveryJournal journal = new RecoveryJournal(crate, lasting);
    if (lockDirectory != null) {
      journal.load(
          new PrivateFile(
              lockDirectory.resolve("mbfb-%s-%d.journal".formatted(crate, PrivateFile.userId()))));
    }
    if (lasting != null) {
      journal.load(lasting);
      // After a reboot, a command that knows no state folder counts from 1 and must not win.
      journal.serial = Math.max(journal.serial, System.currentTimeMillis());
      if (journal.copies.stream().anyMatch(PrivateFile::exists)) {
        journal.store();
      }
    }
    return journal;
  }

  public synchronized Entry entry() {
    return entry;
  }

  /**
   * Replaces the entry. It then survives a kill, and after {@link #sync} also a power cut.
   *
   * @return whether the entry has changed
   */
  @CanIgnoreReturnValue
  public synchronized boolean write(Entry next) {
    if (next.equals(entry)) {
      return false;
    }
    entry = next;
    store();
    return true;
  }

  /** Waits for the disk. It does not hold up a {@link #write} on another thread. */
  public void sync() {
    synchronized (this) {
      if (!unsynced || lasting == null) {
        return;
      }
      unsynced = false;
    }
    try {
      lasting.sync();
    } catch (IOException e) {
      report(lasting, e);
    }
  }

  private synchronized void load(PrivateFile copy) throws IOException {
    copies.add(copy);
    JournalFormat.Content content;
    try {
      Optional<byte[]> bytes = copy.read(JournalFormat.SIZE);
      if (bytes.isEmpty()) {
        return;
      }
      content = JournalFormat.parse(new String(bytes.get(), US_ASCII));
      if (!content.crate().equals(crate)) {
        throw new IOException("it is for other boards, or for another bridge");
      }
    } catch (JournalFormat.NewerVersionException e) {
      throw new IOException(
          copy + " was written by a later release of mbfb; run that release, or delete the file",
          e);
    } catch (IOException e) {
      LOG.error(
          "Ignoring the recovery journal {}, because {}. {}",
          copy,
          e.getMessage(),
          copy.setAside());
      return;
    }
    if (content.serial() > serial) {
      serial = content.serial();
      entry = content.entry();
    }
  }

  private synchronized void store() {
    unsynced = true;
    serial++;
    byte[] bytes =
        JournalFormat.format(new JournalFormat.Content(crate, serial, entry)).getBytes(US_ASCII);
    for (PrivateFile copy : copies) {
      try {
        copy.write(bytes);
        failing.remove(copy);
      } catch (IOException e) {
        report(copy, e);
      }
    }
  }

  private synchronized void report(PrivateFile copy, IOException failure) {
    if (failing.add(copy)) {
      LOG.error(
          "Cannot write the recovery journal {}, so a kill may leave the boards changed: {}",
          copy,
          failure.toString());
    }
  }
}
