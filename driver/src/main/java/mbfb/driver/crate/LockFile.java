package mbfb.driver.crate;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;
import mbfb.driver.Role;
import mbfb.driver.recovery.CrateSnapshot;
import mbfb.driver.recovery.PrivateFile;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * The locked file of one board, which names the process that holds it. Every user may write to it,
 * so that whoever may use the bridge can take the lock.
 *
 * <p>Release 0.1.0 also noted in this file what the next process should put back after a kill. Such
 * notes are believed once, in a file that this user's release 0.1.0 created. The file then gets the
 * sticky bit, which only its owner can change, and notes in a file with that bit are ignored.
 */
final class LockFile implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(LockFile.class);
  private static final int LENGTH = 1024;
  private static final int MODE = PrivateFile.STICKY | 0666;
  private static final Pattern CONTENT =
      Pattern.compile("mbfb-lock 1 pid (\\d{1,10})([ -~]{0,900})");
  private static final Pattern RESUME = Pattern.compile(" resume (\\p{XDigit}{8})");
  private static final Pattern SETTING = Pattern.compile(" (\\w+)=(-?\\d{1,9})");

  private final Path path;
  private final BoardType board;
  private final FileChannel channel;
  private final Map<String, Object> attributes;
  private final String notes;

  private LockFile(Path path, BoardType board, FileChannel channel) throws IOException {
    this.path = path;
    this.board = board;
    this.channel = channel;
    boolean locked = channel.tryLock() != null;
    ByteBuffer text = ByteBuffer.allocate(LENGTH);
    channel.read(text, 0);
    Matcher content = CONTENT.matcher(US_ASCII.decode(text.flip()));
    boolean readable = content.lookingAt();
    if (!locked) {
      throw inUse(board, readable ? "process " + content.group(1) : "another process");
    }
    attributes = Files.readAttributes(path, "unix:uid,mode,nlink,fileKey", NOFOLLOW_LINKS);
    notes = readable ? content.group(2).stripTrailing() : "";
    write(notes);
  }

  /**
   * Locks the file, and creates it if need be.
   *
   * @throws RefusedException if another process holds it
   */
  static LockFile acquire(Path path, BoardType board) throws IOException {
    FileChannel channel = open(path);
    try {
      return new LockFile(path, board, channel);
    } catch (IOException | RuntimeException e) {
      channel.close();
      throw e;
    }
  }

  static RefusedException inUse(BoardType board, String holder) {
    return new RefusedException("the " + board + " is in use by " + holder);
  }

  /** Returns this lock, or a new one if its file has been deleted or replaced. */
  LockFile renewed() throws IOException {
    try {
      if (Objects.equals(
          attributes.get("fileKey"), Files.getAttribute(path, "fileKey", NOFOLLOW_LINKS))) {
        return this;
      }
    } catch (NoSuchFileException deleted) {
      Files.createDirectories(path.toAbsolutePath().resolveSibling(""));
    }
    LockFile next = acquire(path, board);
    close();
    return next;
  }

  /** Returns what release 0.1.0 has noted, or nothing if the notes cannot be believed. */
  CrateSnapshot oldNotes() {
    if (notes.isEmpty()) {
      return CrateSnapshot.EMPTY;
    }
    if (!isOwn()
        || !(attributes.get("mode") instanceof Integer mode)
        || (mode & PrivateFile.STICKY) != 0) {
      LOG.warn("Ignoring the notes in {}, because any user can have written them:{}", path, notes);
      return CrateSnapshot.EMPTY;
    }

    Map<Field, Integer> fields = new EnumMap<>(Field.class);
    Matcher resume = RESUME.matcher(notes);
    int control =
        resume.find()
            ? Integer.parseUnsignedInt(resume.group(1), 16)
            : Field.COMMUTE.insert(0, Commute.PASS.bits());
    if (Commute.in(control).records()) {
      Commute.in(control)
          .frozen()
          .keySet()
          .forEach(field -> fields.put(field, field.extract(control)));
    }
    for (Matcher setting = SETTING.matcher(notes); setting.find(); ) {
      int value = Integer.parseInt(setting.group(2));
      Field.withRole(board, Role.TUNING, Role.ROUTING).stream()
          .filter(
              field ->
                  field.name().equals(setting.group(1))
                      && value >= field.min()
                      && value <= field.max())
          .forEach(field -> fields.put(field, value));
    }
    return CrateSnapshot.EMPTY.with(board, fields);
  }

  /**
   * Erases the old notes, once the journal has them. Another user's notes are left to that user.
   */
  void retireOldNotes() throws IOException {
    if (isOwn()) {
      write("");
      setMode(path);
    }
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }

  private boolean isOwn() {
    return Objects.equals(attributes.get("uid"), PrivateFile.userId())
        && Objects.equals(attributes.get("nlink"), 1);
  }

  /** Makes one write of a fixed length, which a kill cannot tear. */
  private void write(String keptNotes) throws IOException {
    String line = "mbfb-lock 1 pid " + ProcessHandle.current().pid() + keptNotes;
    channel.write(US_ASCII.encode(line + " ".repeat(LENGTH - 1 - line.length()) + "\n"), 0);
  }

  /** Goes by name, since opening and closing the file a second time would release its lock. */
  private static void setMode(Path path) throws IOException {
    Files.setAttribute(path, "unix:mode", MODE);
  }

  private static FileChannel open(Path path) throws IOException {
    try {
      try {
        setMode(Files.createFile(path));
      } catch (FileAlreadyExistsException leftByAnEarlierRun) {
        // The file stays for good, because deleting it would race with the next process to lock it.
      }
      return FileChannel.open(path, READ, WRITE, NOFOLLOW_LINKS);
    } catch (IOException e) {
      throw new IOException(
          "cannot open the lock file " + path + ": set lock_dir to a directory you can write to",
          e);
    }
  }
}
