package mbfb.ioc.server;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * Converts arrays to the big-endian bytes that are sent. The latest version of each large array is
 * kept outside the heap, so that all its readers share one copy. Any thread may use it. Call {@link
 * #clear} when the server stops, to free that memory.
 */
public final class WireArrays {
  /** Smaller arrays are copied into each reply. */
  public static final int LARGE_BYTES = 32 << 10;

  /** Beyond this many bytes in all, the least recently read arrays are dropped. */
  private static final long MAX_BYTES = 64 << 20;

  private record Key(String field, DataType type) {}

  private record Encoded(WeakReference<Elements> source, ByteBuf bytes) {}

  private final Map<Key, Encoded> latest = new LinkedHashMap<>(16, 0.75f, true);
  private long totalBytes;

  /**
   * Converts the first {@code count} elements of a value read from the channel. The caller must
   * release the buffer.
   */
  public ByteBuf encode(ClientChannel channel, Value value, DataType type, int count)
      throws ValueException {
    Elements source = value.elements();
    int size = count * type.size();
    // Strings depend on PREC as well as on the array, so they are not kept.
    if (source == null || size < LARGE_BYTES || type == DataType.STRING) {
      return Unpooled.wrappedBuffer(channel.toElements(value, type, count).bytes());
    }
    Key key = new Key(channel.toString(), type);
    ByteBuf shared = find(key, source, size);
    if (shared != null) {
      return shared;
    }
    ByteBuffer converted = channel.toElements(value, type, count).bytes();
    ByteBuf bytes = UnpooledByteBufAllocator.DEFAULT.directBuffer(size, size).writeBytes(converted);
    ByteBuf result = bytes.retainedSlice();
    keep(key, new Encoded(new WeakReference<>(source), bytes));
    return result;
  }

  @SuppressWarnings("ReferenceEquality") // The same snapshot; comparing megabytes would cost more.
  private synchronized @Nullable ByteBuf find(Key key, Elements source, int size) {
    Encoded encoded = latest.get(key);
    return encoded != null && encoded.source().get() == source && encoded.bytes().capacity() >= size
        ? encoded.bytes().retainedSlice(0, size)
        : null;
  }

  private synchronized void keep(Key key, Encoded encoded) {
    totalBytes += encoded.bytes().capacity();
    Encoded replaced = latest.put(key, encoded);
    if (replaced != null) {
      release(replaced);
    }
    shrinkTo(MAX_BYTES);
  }

  public synchronized void clear() {
    shrinkTo(0);
  }

  private void shrinkTo(long limit) {
    for (Iterator<Encoded> oldest = latest.values().iterator();
        totalBytes > limit;
        oldest.remove()) {
      release(oldest.next());
    }
  }

  private void release(Encoded encoded) {
    totalBytes -= encoded.bytes().capacity();
    encoded.bytes().release();
  }
}
