package mbfb.ioc.server;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.netty.channel.DefaultFileRegion;
import io.netty.channel.FileRegion;
import io.netty.util.AbstractReferenceCounted;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntFunction;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * A converted array in a nameless file in memory, from which the kernel sends without copying. The
 * file grows as far as its readers have come. Its bytes never change, because a socket refers to
 * them until the client has read them. Any thread may use it, and the last release closes it.
 */
final class MemoryFile extends AbstractReferenceCounted {
  private static final Logger LOG = LogManager.getLogger(MemoryFile.class);

  private final FileChannel file;
  private final Runnable onClose;
  private int filled;
  private boolean full;

  /** On Linux, the file loses its name as it is opened, so not even a kill leaves it behind. */
  MemoryFile(Path folder, Runnable onClose) throws IOException {
    this.onClose = onClose;
    file =
        FileChannel.open(
            folder.resolve("mbfb-" + Long.toHexString(ThreadLocalRandom.current().nextLong())),
            Set.of(CREATE_NEW, READ, WRITE, DELETE_ON_CLOSE),
            PosixFilePermissions.asFileAttribute(Set.of()));
  }

  /**
   * Returns a part of the file to send, or null if the file system has no room for it.
   *
   * @param content gives some of the bytes that follow an offset, for those not yet in the file
   */
  synchronized @Nullable FileRegion region(int start, int size, IntFunction<ByteBuffer> content) {
    try {
      while (!full && filled < start + size) {
        ByteBuffer bytes = content.apply(filled);
        while (bytes.hasRemaining()) {
          filled += file.write(bytes);
        }
      }
    } catch (IOException e) {
      LOG.debug("An array is copied for each client, because a memory file cannot grow", e);
      full = true;
    }
    if (filled < start + size) {
      return null;
    }
    retain();
    return new DefaultFileRegion(file, start, size) {
      @Override
      protected void deallocate() {
        MemoryFile.this.release();
      }
    };
  }

  @Override
  protected void deallocate() {
    try {
      file.close();
    } catch (IOException e) {
      LOG.debug("A memory file did not close", e);
    }
    onClose.run();
  }

  @Override
  public MemoryFile touch(Object hint) {
    return this;
  }
}
