package mbfb.ioc.server;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.FileRegion;
import io.netty.channel.MessageSizeEstimator;
import java.util.ArrayDeque;
import java.util.Queue;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * What one TCP connection has yet to send, in any protocol. Small messages are gathered, so that
 * many go out in one system call. A large array goes out piece by piece as the client reads, and
 * what is added after it waits behind it.
 *
 * <p>Make it before anything is written to the connection, and use it on the connection's thread.
 * Begin a message only while it {@link #hasRoom}. Call {@link #flush} at the end of each turn of
 * work, and again whenever the connection becomes writable. It frees its memory when the connection
 * closes, and it closes a connection that the {@link Backlog} has no room for.
 */
public class SendQueue {
  private static final Logger LOG = LogManager.getLogger(SendQueue.class);
  private static final int FIRST_CAPACITY = 512;
  private static final int BATCH_BYTES = 60 << 10;

  /** After so many pieces, the thread's other connections get their turn. */
  private static final int PIECES_PER_TURN = 8;

  /** Netty takes a part of a file to have no size, and so would never find the socket full. */
  private static final MessageSizeEstimator SIZES =
      () ->
          piece ->
              piece instanceof FileRegion region
                  ? (int) region.count()
                  : ((ByteBuf) piece).readableBytes();

  /** Something that is sent in pieces. */
  interface Part {
    /** Returns a buffer or a part of a file, or null when all has been sent. */
    @Nullable Object nextPiece(ByteBufAllocator allocator);

    /** Called once, whether or not all has been sent. */
    void release();
  }

  /** Bytes that wait behind another part. */
  private static final class Bytes implements Part {
    private @Nullable ByteBuf bytes;

    Bytes(ByteBuf bytes) {
      this.bytes = bytes;
    }

    @Override
    public @Nullable Object nextPiece(ByteBufAllocator allocator) {
      ByteBuf all = bytes;
      bytes = null;
      return all;
    }

    @Override
    public void release() {
      if (bytes != null) {
        bytes.release();
      }
    }
  }

  private static final class Zeros implements Part {
    private long left;

    Zeros(long size) {
      left = size;
    }

    @Override
    public @Nullable Object nextPiece(ByteBufAllocator allocator) {
      int size = (int) Math.min(left, 2L * BATCH_BYTES);
      left -= size;
      return size == 0 ? null : allocator.ioBuffer(size).writeZero(size);
    }

    @Override
    public void release() {}
  }

  private final ChannelHandlerContext context;
  private final Channel connection;
  private final Backlog backlog;
  private final Backlog.Account account = new Backlog.Account(this::disconnect);
  private final Queue<Part> parts = new ArrayDeque<>(2);
  private @Nullable ByteBuf batch;
  private boolean unflushed;
  private long inputBytes;

  /** The size of the last piece if that was part of a file, for which no buffer is needed. */
  private long lastRegionBytes;

  private boolean progressed;
  private boolean waiting;

  public SendQueue(ChannelHandlerContext context, WireArrays arrays) {
    this.context = context;
    connection = context.channel();
    backlog = arrays.backlog();
    connection.config().setMessageSizeEstimator(SIZES);
    // As a task, because a failed write closes the connection in the middle of other methods.
    ChannelFuture unused =
        connection.closeFuture().addListener(closed -> context.executor().execute(this::discard));
  }

  /** The buffer to append a message to. It is valid until the next call of another method. */
  public final ByteBuf buffer() {
    if (batch == null) {
      batch = context.alloc().ioBuffer(unflushed ? BATCH_BYTES : FIRST_CAPACITY);
    }
    return batch;
  }

  public final void add(WireArray array) {
    Backlog.Snapshot snapshot = array.snapshot();
    if (snapshot == null) {
      buffer().writeBytes(array.whole());
    } else {
      backlog.hold(account, snapshot);
      endBatch();
      parts.add(array);
    }
  }

  public final void addZeros(long size) {
    if (size > BATCH_BYTES) {
      endBatch();
      parts.add(new Zeros(size));
    } else if (size > 0) {
      buffer().writeZero((int) size);
    }
  }

  /** Notes that input has arrived, which shows that the client has not stalled. */
  final void noteInput() {
    progressed = true;
  }

  /** Gives the size of the buffer that holds unhandled requests, which is backlog too. */
  final void setInputBytes(long bytes) {
    inputBytes = bytes;
  }

  /**
   * Whether the client keeps up, so that another message may be added. Call it between messages.
   */
  public final boolean hasRoom() {
    if (batch != null && batch.readableBytes() >= BATCH_BYTES - FIRST_CAPACITY) {
      endBatch();
    }
    if (unflushed && !connection.isWritable()) {
      flushSocket();
    }
    return parts.isEmpty() && connection.isWritable();
  }

  /**
   * Sends what the socket takes, up to a fair share of the thread's time.
   *
   * @return whether it stopped for the sake of other connections, and should be called again soon
   */
  @CanIgnoreReturnValue
  public final boolean flush() {
    endBatch();
    for (int i = 0; i < PIECES_PER_TURN && !parts.isEmpty() && connection.isWritable(); i++) {
      Object piece = parts.element().nextPiece(context.alloc());
      if (piece == null) {
        release(parts.remove());
      } else {
        write(piece);
        flushSocket();
      }
    }
    flushSocket();
    if (!connection.isOpen()) {
      discard();
    }
    reportBacklog();
    return !parts.isEmpty() && connection.isWritable();
  }

  private void reportBacklog() {
    long unsent =
        connection.isWritable()
            ? 0
            : connection.bytesBeforeWritable() + connection.config().getWriteBufferLowWaterMark();
    if (connection.isOpen() && (unsent != 0 || inputBytes > 0)) {
      if (progressed || !waiting) {
        backlog.waits(account, Math.max(0, unsent - lastRegionBytes) + inputBytes);
      }
      waiting = true;
    } else if (waiting) {
      backlog.proceeds(account);
      waiting = false;
    }
    progressed = false;
  }

  private void endBatch() {
    ByteBuf full = batch;
    batch = null;
    if (full != null && parts.isEmpty()) {
      write(full);
    } else if (full != null) {
      parts.add(new Bytes(full));
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A failure reaches the handler's exceptionCaught.
  private void write(Object piece) {
    unflushed = true;
    progressed = true;
    lastRegionBytes = piece instanceof FileRegion region ? region.count() : 0;
    context.write(piece, context.voidPromise());
  }

  private void flushSocket() {
    if (unflushed) {
      unflushed = false;
      context.flush();
    }
  }

  private void release(Part part) {
    part.release();
    Backlog.Snapshot snapshot = part instanceof WireArray array ? array.snapshot() : null;
    if (snapshot != null) {
      backlog.release(account, snapshot);
    }
  }

  private void discard() {
    backlog.close(account);
    while (!parts.isEmpty()) {
      release(parts.remove());
    }
    if (batch != null) {
      batch.release();
      batch = null;
    }
  }

  private void disconnect() {
    context
        .executor()
        .execute(
            () -> {
              LOG.warn(
                  "Disconnecting {}, which has stalled: the memory for slow clients is used up",
                  connection.remoteAddress());
              ChannelFuture unused = connection.close();
            });
  }
}
