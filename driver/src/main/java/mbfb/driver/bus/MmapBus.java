package mbfb.driver.bus;

import com.kenai.jffi.MemoryIO;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.util.Objects;

/**
 * Word-by-word access to mapped memory.
 *
 * <p>Each access is a plain 32-bit load or store followed by a fence. Without the fence the JIT
 * drops, merges and reorders them. Volatile stores would not do, since the VM may carry one out as
 * an exchange, which reads the register too. Going through buffers rather than jnr-ffi's pointers
 * makes the VM turn a SIGBUS into an {@link InternalError} on every JDK instead of dying. It may
 * throw that some time after the access, so the calling thread must be ready for it as well.
 */
final class MmapBus implements VmeBus {
  /** A buffer holds less than 2 GiB, and a window can be larger. */
  private static final int SEGMENT_BYTES = 1 << 30;

  private final Window window;
  private final IntBuffer[] segments;
  private final Runnable unmap;
  private boolean closed;

  /** Takes over a mapping in which the window starts at the process address {@code start}. */
  MmapBus(Window window, long start, ByteOrder order, Runnable unmap) {
    this.window = window;
    this.unmap = unmap;
    segments = new IntBuffer[(int) ((window.size() - 1) / SEGMENT_BYTES + 1)];
    for (int i = 0; i < segments.length; i++) {
      long offset = (long) i * SEGMENT_BYTES;
      int bytes = (int) Math.min(SEGMENT_BYTES, window.size() - offset);
      segments[i] =
          MemoryIO.getInstance()
              .newDirectByteBuffer(start + offset, bytes)
              .order(order)
              .asIntBuffer();
    }
  }

  @Override
  public int read(long address) throws BusException {
    long position = position(address, 1);
    int word = segment(position).get(index(position));
    VarHandle.fullFence();
    return word;
  }

  @Override
  public void write(long address, int word) throws BusException {
    long position = position(address, 1);
    segment(position).put(index(position), word);
    VarHandle.fullFence();
  }

  @Override
  public void read(long address, int[] words, int offset, int count) throws BusException {
    Objects.checkFromIndexSize(offset, count, words.length);
    long position = position(address, count);
    for (int i = 0; i < count; i++, position += Integer.BYTES) {
      words[offset + i] = segment(position).get(index(position));
      VarHandle.acquireFence();
    }
    VarHandle.fullFence();
  }

  @Override
  public void write(long address, int[] words, int offset, int count) throws BusException {
    Objects.checkFromIndexSize(offset, count, words.length);
    long position = position(address, count);
    for (int i = 0; i < count; i++, position += Integer.BYTES) {
      segment(position).put(index(position), words[offset + i]);
      VarHandle.releaseFence();
    }
    VarHandle.fullFence();
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      unmap.run();
    }
  }

  private long position(long address, int count) throws BusException {
    if (closed) {
      throw BusException.closed();
    }
    window.checkAccess(address, count);
    return address - window.start();
  }

  private IntBuffer segment(long position) {
    return segments[(int) (position / SEGMENT_BYTES)];
  }

  private static int index(long position) {
    return (int) (position % SEGMENT_BYTES) / Integer.BYTES;
  }
}
