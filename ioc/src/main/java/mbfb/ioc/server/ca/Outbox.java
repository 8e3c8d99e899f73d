package mbfb.ioc.server.ca;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import mbfb.ioc.server.WireArrays;
import org.jspecify.annotations.Nullable;

/** Gathers a circuit's replies, so that many go out in one system call. */
final class Outbox {
  private static final int FIRST_CAPACITY = 512;
  private static final int BATCH_BYTES = 60 << 10;

  /** What a zero-filled reply of any size is cut from. */
  private static final class Zeros {
    static final int SIZE = 256 << 10;
    static final ByteBuf BUFFER =
        Unpooled.unreleasableBuffer(Unpooled.directBuffer(SIZE).writeZero(SIZE));
  }

  private final ChannelHandlerContext context;
  private @Nullable ByteBuf batch;
  private boolean unflushed;

  Outbox(ChannelHandlerContext context) {
    this.context = context;
  }

  /** The buffer to append a message to. It is valid until the next call of another method. */
  ByteBuf buffer() {
    if (batch == null) {
      batch = context.alloc().ioBuffer(unflushed ? BATCH_BYTES : FIRST_CAPACITY);
    }
    return batch;
  }

  /** Appends a message that has no payload. */
  void add(int command, int dataType, long count, int parameter1, int parameter2) {
    Header.write(buffer(), command, 0, dataType, count, parameter1, parameter2);
  }

  /** Appends bytes and releases them; large ones are sent from where they are. */
  void add(ByteBuf bytes) {
    if (bytes.readableBytes() < WireArrays.LARGE_BYTES) {
      buffer().writeBytes(bytes);
      bytes.release();
    } else {
      writeBatch();
      write(bytes);
    }
  }

  void addZeros(long size) {
    if (size > 0 && size < WireArrays.LARGE_BYTES) {
      buffer().writeZero((int) size);
      return;
    }
    for (long left = size; left > 0; left -= Zeros.SIZE) {
      add(Zeros.BUFFER.slice(0, (int) Math.min(left, Zeros.SIZE)));
    }
  }

  /**
   * Whether the client keeps up, so that another message may be added. Call it between messages.
   */
  boolean hasRoom() {
    if (batch != null && batch.readableBytes() >= BATCH_BYTES - FIRST_CAPACITY) {
      writeBatch();
    }
    if (unflushed && !context.channel().isWritable()) {
      flush();
    }
    return context.channel().isWritable();
  }

  void flush() {
    writeBatch();
    if (unflushed) {
      unflushed = false;
      context.flush();
    }
  }

  private void writeBatch() {
    ByteBuf full = batch;
    if (full != null) {
      batch = null;
      write(full);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A failure reaches the handler's exceptionCaught.
  private void write(ByteBuf bytes) {
    unflushed = true;
    context.write(bytes, context.voidPromise());
  }
}
