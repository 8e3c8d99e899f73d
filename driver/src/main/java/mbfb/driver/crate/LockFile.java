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
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.EnumMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RefusedException;

/**
 * The lock on one board. Its file names the holder, and what the next holder must put back if this
 * one is killed: the control word during a capture, and the settings during a procedure.
 */
final class LockFile implements AutoCloseable {
  private static final int LENGTH = 1024;
  private static final Pattern CONTENT =
      Pattern.compile("mbfb-lock 1 pid (\\d+)(?: resume (\\p{XDigit}{8}))?(.*)");
  private static final Pattern SETTING = Pattern.compile(" (\\w+)=(-?\\d{1,9})");

  private final FileChannel channel;
  private final OptionalInt leftFrozen;
  private final Map<Field, Integer> leftWayBack = new EnumMap<>(Field.class);
  private String freezeNote = "";
  private String wayBackNote = "";

  private LockFile(FileChannel channel, BoardType board) throws IOException {
    this.channel = channel;
    boolean locked = channel.tryLock() != null;
    ByteBuffer text = ByteBuffer.allocate(LENGTH);
    channel.read(text, 0);
    Matcher content = CONTENT.matcher(US_ASCII.decode(text.flip()));
    boolean readable = content.lookingAt();
    if (!locked) {
      throw new RefusedException(
          "the "
              + board
              + " is in use by "
              + (readable ? "process " + content.group(1) : "another process"));
    }
    leftFrozen =
        readable && content.group(2) != null
            ? OptionalInt.of(Integer.parseUnsignedInt(content.group(2), 16))
            : OptionalInt.empty();
    for (Matcher setting = SETTING.matcher(readable ? content.group(3) : ""); setting.find(); ) {
      for (Field field : Field.of(board)) {
        if (field.name().equals(setting.group(1))) {
          leftWayBack.put(field, Integer.parseInt(setting.group(2)));
        }
      }
    }
    write();
  }

  static LockFile acquire(Path file, BoardType board) throws IOException {
    FileChannel channel = open(file);
    try {
      return new LockFile(channel, board);
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  /** The control word from before a freeze that the last holder did not end. */
  OptionalInt leftFrozen() {
    return leftFrozen;
  }

  /** The settings from before a procedure that the last holder did not end. */
  Map<Field, Integer> leftWayBack() {
    return leftWayBack;
  }

  synchronized void noteFreeze(OptionalInt controlBefore) throws IOException {
    freezeNote =
        controlBefore.isPresent() ? " resume %08X".formatted(controlBefore.getAsInt()) : "";
    write();
  }

  synchronized void noteWayBack(Map<Field, Integer> settings) throws IOException {
    wayBackNote =
        settings.entrySet().stream()
            .map(setting -> " " + setting.getKey().name() + "=" + setting.getValue())
            .collect(Collectors.joining());
    write();
  }

  /** One write of fixed length, which a kill cannot tear. */
  private void write() throws IOException {
    String line = "mbfb-lock 1 pid " + ProcessHandle.current().pid() + freezeNote + wayBackNote;
    channel.write(US_ASCII.encode(line + " ".repeat(LENGTH - 1 - line.length()) + "\n"), 0);
  }

  @Override
  public void close() throws IOException {
    channel.close();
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
