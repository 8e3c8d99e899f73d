package mbfb.driver.recovery;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.sun.security.auth.module.UnixSystem;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * A small file that only this user can write, in a directory that other users may share. It is
 * opened anew for each access, so it comes back if somebody deletes it. No access can be
 * interrupted, because an abort must not lose a write.
 */
public final class PrivateFile {
  /** The sticky bit, which also tells systemd-tmpfiles to leave a file alone however old it is. */
  public static final int STICKY = 01000;

  private static final int MODE = STICKY | 0644;
  private static final int WRITABLE_BY_OTHERS = 022;
  private static final int ROOT = 0;
  private static final int USER_ID = findUserId();

  private final Path path;

  PrivateFile(Path path) {
    this.path = path;
  }

  /** Returns the number of the user that this process runs as. */
  public static int userId() {
    return USER_ID;
  }

  boolean exists() {
    return Files.exists(path, NOFOLLOW_LINKS);
  }

  /**
   * Returns up to this many bytes, or nothing if the file is missing or empty.
   *
   * @throws IOException if anybody but this user or root can have written the file
   */
  Optional<byte[]> read(int limit) throws IOException {
    if (!exists()) {
      return Optional.empty();
    }
    Object identity = requireTrusted().get("fileKey");
    try (InputStream in = Files.newInputStream(path, NOFOLLOW_LINKS)) {
      byte[] bytes = in.readNBytes(limit);
      if (!Objects.equals(identity, requireTrusted().get("fileKey"))) {
        throw new IOException("it was replaced while it was read");
      }
      return bytes.length == 0 ? Optional.empty() : Optional.of(bytes);
    }
  }

  /** Overwrites the start of the file with one system call. */
  void write(byte[] bytes) throws IOException {
    if (exists() && !Objects.equals(requireTrusted().get("uid"), USER_ID)) {
      Files.delete(path); // Root's file can be believed, but not written to.
    }
    if (!exists()) {
      Files.createFile(
          path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
      Files.setAttribute(path, "unix:mode", MODE);
    }
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.write(bytes);
    }
  }

  void sync() throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
      file.getFD().sync();
    }
  }

  /** Renames a file that cannot be used, so that it is not overwritten. Returns what happened. */
  String setAside() {
    Path aside = path.resolveSibling(path.getFileName() + ".ignored-" + System.currentTimeMillis());
    try {
      Files.move(path, aside);
      return "It is now " + aside + ".";
    } catch (IOException e) {
      return "It cannot be moved away: please delete it.";
    }
  }

  @CanIgnoreReturnValue
  private Map<String, Object> requireTrusted() throws IOException {
    Map<String, Object> file =
        Files.readAttributes(path, "unix:uid,mode,nlink,isRegularFile,fileKey", NOFOLLOW_LINKS);
    if (!Objects.equals(file.get("isRegularFile"), true) || !Objects.equals(file.get("nlink"), 1)) {
      throw new IOException("it is a link, or not a plain file");
    }
    if (!Objects.equals(file.get("uid"), USER_ID) && !Objects.equals(file.get("uid"), ROOT)) {
      throw new IOException("it belongs to user " + file.get("uid"));
    }
    if (!(file.get("mode") instanceof Integer mode) || (mode & WRITABLE_BY_OTHERS) != 0) {
      throw new IOException("other users can write to it");
    }
    return file;
  }

  private static int findUserId() {
    try {
      return (Integer) Files.getAttribute(Path.of("/proc/self"), "unix:uid");
    } catch (IOException notLinux) {
      return (int) new UnixSystem().getUid();
    }
  }

  @Override
  public String toString() {
    return path.toString();
  }
}
