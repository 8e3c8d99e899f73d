package mbfb.ioc.server;

import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.FileRegion;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * An array on its way to one client, in its protocol's byte order. Converting it can no longer
 * fail, so a protocol may write its header. It must then be given to {@link SendQueue#add}, once.
 */
public final class WireArray implements SendQueue.Part {
  /** So much is converted at a time. It stays in the processor's cache on its way to the socket. */
  private static final int PIECE_BYTES = 120 << 10;

  /** So much of a memory file is sent at a time. A whole number of elements of any type fits. */
  private static final int REGION_BYTES = 36 * PIECE_BYTES;

  private final ClientChannel channel;
  private final Elements source;
  private final DataType type;
  private final ByteOrder order;
  private final Backlog.@Nullable Snapshot snapshot;
  private final @Nullable MemoryFile file;
  private int sent;

  /** Takes over one reference to {@code file}, which holds the same array if it is not null. */
  WireArray(
      ClientChannel channel,
      Elements source,
      DataType type,
      ByteOrder order,
      Backlog.@Nullable Snapshot snapshot,
      @Nullable MemoryFile file) {
    this.channel = channel;
    this.source = source;
    this.type = type;
    this.order = order;
    this.snapshot = snapshot;
    this.file = file;
  }

  /** Returns an array's bytes in a byte order. They are copied only if the order changes them. */
  public static ByteBuffer bytesOf(Elements array, ByteOrder order) {
    ByteBuffer stored = array.bytes();
    int width = array.type() == DataType.STRING ? 1 : array.type().size();
    if (order == stored.order() || width == 1) {
      return stored;
    }
    ByteBuffer swapped = ByteBuffer.allocate(stored.remaining()).order(order);
    copyNumbers(stored, swapped, width);
    return swapped;
  }

  /** Copies numbers of {@code width} bytes between buffers of any order. Neither position moves. */
  public static void copyNumbers(ByteBuffer from, ByteBuffer to, int width) {
    switch (width) {
      case Short.BYTES -> to.asShortBuffer().put(from.asShortBuffer());
      case Integer.BYTES -> to.asIntBuffer().put(from.asIntBuffer());
      case Long.BYTES -> to.asLongBuffer().put(from.asLongBuffer());
      default -> to.duplicate().put(from.duplicate());
    }
  }

  /** The number of bytes that will be sent. */
  public int size() {
    return source.length() * type.size();
  }

  /** The value that this keeps in memory while it is sent, or null if it is sent in one piece. */
  Backlog.@Nullable Snapshot snapshot() {
    return snapshot;
  }

  /** All the bytes of an array that has no {@link #snapshot}. */
  ByteBuffer whole() {
    return bytesOf(source, order);
  }

  @Override
  public @Nullable Object nextPiece(ByteBufAllocator allocator) {
    if (sent == size()) {
      return null;
    }
    FileRegion region =
        file == null ? null : file.region(sent, Math.min(REGION_BYTES, size() - sent), this::from);
    if (region != null) {
      sent += (int) region.count();
      return region;
    }
    ByteBuffer bytes = from(sent);
    sent += bytes.remaining();
    return allocator.ioBuffer(bytes.remaining()).writeBytes(bytes);
  }

  @Override
  public void release() {
    if (file != null) {
      file.release();
    }
  }

  private ByteBuffer from(int offset) {
    int count = Math.min(PIECE_BYTES, size() - offset) / type.size();
    Elements piece = source.slice(offset / type.size(), 1, count);
    try {
      // Only text depends on the channel, by its precision.
      return bytesOf(
          type == DataType.STRING && source.type() != type
              ? channel.toElements(Value.of(piece), type, count)
              : piece.convert(type, 0),
          order);
    } catch (ValueException e) {
      throw new IllegalStateException("numbers convert to every type", e);
    }
  }
}
