package mbfb.ioc.server;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;

/** The bytes that a circuit has received and not yet handled. It grows only as bytes arrive. */
public final class Inbox {
  private ByteBuf bytes = Unpooled.EMPTY_BUFFER;
  private long toSkip;
  private int expected;

  /** Takes over {@code received}. */
  void add(ByteBuf received) {
    int skipped = (int) Math.min(toSkip, received.readableBytes());
    toSkip -= skipped;
    received.skipBytes(skipped);
    if (!bytes.isReadable()) {
      bytes.release();
      bytes = received;
      return;
    }
    if (bytes.writableBytes() < received.readableBytes()) {
      int needed = bytes.readableBytes() + received.readableBytes();
      int size = Math.max(needed, Math.min(2 * needed, expected));
      ByteBuf larger = received.alloc().buffer(size).writeBytes(bytes);
      bytes.release();
      bytes = larger;
    }
    bytes.writeBytes(received);
    received.release();
  }

  /** Gives the size of the message that is arriving, so that the buffer grows no further. */
  public void expect(int size) {
    expected = size;
  }

  int capacity() {
    return bytes.capacity();
  }

  /** The next message begins at this buffer's reader index. */
  public ByteBuf bytes() {
    return bytes;
  }

  /** Drops {@code size} bytes, including some that have not arrived yet. */
  public void skip(long size) {
    int present = (int) Math.min(size, bytes.readableBytes());
    bytes.skipBytes(present);
    toSkip = size - present;
    expected = 0;
  }

  /** Lets an idle circuit hold no buffer. */
  void releaseIfEmpty() {
    if (!bytes.isReadable()) {
      release();
    }
  }

  void release() {
    bytes.release();
    bytes = Unpooled.EMPTY_BUFFER;
  }
}
