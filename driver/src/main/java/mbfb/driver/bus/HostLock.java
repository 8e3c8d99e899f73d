package mbfb.driver.bus;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Optional;

/**
 * A name that only one process on this host can hold, until it closes this object or ends. The name
 * is that of an abstract Unix socket, so there is no file that anybody could delete. Nothing can
 * connect to the socket.
 */
public final class HostLock implements AutoCloseable {
  private static final short AF_UNIX = 1;
  private static final int SOCK_STREAM_CLOEXEC = 0x80001;
  private static final int EADDRINUSE = 98;

  private final Posix posix;
  private int fd;

  private HostLock(Posix posix, int fd) {
    this.posix = posix;
    this.fd = fd;
  }

  /**
   * Takes the name, which has at most 100 ASCII characters.
   *
   * @return empty if the name is taken
   * @throws BusException if this system has no abstract sockets, or does not allow them
   */
  public static Optional<HostLock> tryAcquire(String name) throws BusException {
    Posix posix = Posix.system();
    ByteBuffer address = ByteBuffer.allocate(Short.BYTES + 1 + name.length());
    address
        .order(ByteOrder.nativeOrder())
        .putShort(AF_UNIX)
        .put((byte) 0)
        .put(name.getBytes(US_ASCII));

    HostLock lock = new HostLock(posix, posix.libc().socket(AF_UNIX, SOCK_STREAM_CLOEXEC, 0));
    if (lock.fd >= 0 && posix.libc().bind(lock.fd, address.array(), address.capacity()) == 0) {
      return Optional.of(lock);
    }
    int errno = posix.errno();
    lock.close();
    if (errno != EADDRINUSE) {
      throw new BusException("cannot bind a Unix socket: " + posix.describe(errno));
    }
    return Optional.empty();
  }

  @Override
  public synchronized void close() {
    if (fd >= 0) {
      posix.libc().close(fd);
      fd = -1;
    }
  }
}
