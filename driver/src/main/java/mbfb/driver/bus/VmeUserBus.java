package mbfb.driver.bus;

import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.util.Objects;
import jnr.ffi.Pointer;
import jnr.ffi.Runtime;
import org.jspecify.annotations.Nullable;

/** Accesses by pread and pwrite on a {@code vme_user} master node. */
final class VmeUserBus implements VmeBus {
  /** The most that the kernel's driver moves in one call. */
  private static final int MAX_CALL_BYTES = 128 * 1024;

  private final Posix posix;
  private final VmeUserBridge bridge;
  private final Window window;
  private final IntBuffer buffer;
  private final Pointer bufferPointer;

  /** This is null unless the node is open and its window has been set. */
  private @Nullable MasterWindow master;

  private int fd;
  private boolean closed;

  VmeUserBus(Posix posix, VmeUserBridge bridge, Window window) throws BusException {
    this.posix = posix;
    this.bridge = bridge;
    this.window = window;
    ByteBuffer bytes = ByteBuffer.allocateDirect(MAX_CALL_BYTES);
    bufferPointer = Pointer.wrap(Runtime.getSystemRuntime(), bytes);
    buffer = bytes.duplicate().order(bridge.order()).asIntBuffer();
    connect();
  }

  @Override
  public void read(long address, int[] words, int offset, int count) throws BusException {
    transfer(false, address, words, offset, count);
  }

  @Override
  public void write(long address, int[] words, int offset, int count) throws BusException {
    transfer(true, address, words, offset, count);
  }

  @Override
  public void close() {
    closed = true;
    disconnect();
  }

  private void transfer(boolean writing, long address, int[] words, int offset, int count)
      throws BusException {
    Objects.checkFromIndexSize(offset, count, words.length);
    window.checkAccess(address, count);
    for (int done = 0; done < count; ) {
      int wanted = Math.min(count - done, buffer.capacity());
      if (writing) {
        buffer.put(0, words, offset + done, wanted);
      }
      int moved = call(writing, address + (long) done * Integer.BYTES, wanted);
      if (!writing) {
        buffer.get(0, words, offset + done, moved);
      }
      done += moved;
    }
  }

  /**
   * Moves at least one word. A short count ends before a failing address, if there is one, and the
   * next call then moves nothing.
   */
  private int call(boolean writing, long address, int words) throws BusException {
    long position = address - checkedWindow().start();
    long bytes = (long) words * Integer.BYTES;
    while (true) {
      long moved =
          writing
              ? posix.libc().pwrite(fd, bufferPointer, bytes, position)
              : posix.libc().pread(fd, bufferPointer, bytes, position);
      if (moved >= Integer.BYTES) {
        return (int) (moved / Integer.BYTES);
      }
      if (moved >= 0) {
        throw BusException.busError(writing, address);
      }
      int errno = posix.errno();
      if (errno != Posix.EINTR) {
        disconnect();
        throw new BusException("link lost: " + bridge.device() + ": " + posix.describe(errno));
      }
    }
  }

  /**
   * Checks the window before an access, since one that another process has moved would reach
   * another board.
   */
  private MasterWindow checkedWindow() throws BusException {
    if (closed) {
      throw BusException.closed();
    }
    MasterWindow current = master;
    if (current == null) {
      return connect();
    }
    try {
      if (!current.isInPlace()) {
        throw new BusException(
            "another program moved the window of " + bridge.device() + ": give each its own node");
      }
      return current;
    } catch (BusException e) {
      disconnect();
      throw e;
    }
  }

  private MasterWindow connect() throws BusException {
    fd = posix.open(bridge.device(), "load the bridge's driver, then 'modprobe vme_user bus=0'");
    try {
      MasterWindow opened = new MasterWindow(posix, fd, bridge, window);
      opened.set();
      master = opened;
      return opened;
    } catch (BusException e) {
      posix.libc().close(fd);
      throw e;
    }
  }

  private void disconnect() {
    if (master != null) {
      master = null;
      posix.libc().close(fd);
    }
  }
}
