package mbfb.ioc.server.pva;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.BitSet;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.ioc.server.WireArray;

/**
 * Reads the payload of one message, in that message's byte order. Nothing is allocated before the
 * bytes that fill it are known to be there. One object is reused for many messages.
 */
final class Input {
  private static final int LONG_SIZE = 254;
  private static final int NULL_SIZE = 255;

  private ByteBuf bytes = Unpooled.EMPTY_BUFFER;
  private int index;
  private int end;
  private boolean bigEndian;

  void open(ByteBuf message, int start, int size, boolean isBigEndian) {
    bytes = message;
    index = start;
    end = start + size;
    bigEndian = isBigEndian;
  }

  int remaining() {
    return end - index;
  }

  /** Passes over some bytes, and returns the index of the first. */
  @CanIgnoreReturnValue
  int skip(long count) throws ProtocolException {
    if (count > remaining()) {
      throw new ProtocolException("a message is shorter than its content");
    }
    index += (int) count;
    return index - (int) count;
  }

  int unsignedByte() throws ProtocolException {
    return bytes.getUnsignedByte(skip(1));
  }

  int unsignedShort() throws ProtocolException {
    int at = skip(Short.BYTES);
    return bigEndian ? bytes.getUnsignedShort(at) : bytes.getUnsignedShortLE(at);
  }

  int int32() throws ProtocolException {
    int at = skip(Integer.BYTES);
    return bigEndian ? bytes.getInt(at) : bytes.getIntLE(at);
  }

  long int64() throws ProtocolException {
    int at = skip(Long.BYTES);
    return bigEndian ? bytes.getLong(at) : bytes.getLongLE(at);
  }

  /** Reads the index of a union's member, which is negative if there is none. */
  int selector() throws ProtocolException {
    int first = unsignedByte();
    return first == NULL_SIZE ? -1 : first == LONG_SIZE ? int32() : first;
  }

  /** Reads a count of things that each take at least a byte. Java's null counts as 0. */
  int size() throws ProtocolException {
    int size = selector();
    if (size < -1 || size > remaining()) {
      throw new ProtocolException("a count is larger than its message");
    }
    return Math.max(0, size);
  }

  String string() throws ProtocolException {
    int size = size();
    return size == 0 ? "" : bytes.toString(skip(size), size, ISO_8859_1);
  }

  byte[] bytes(int count) throws ProtocolException {
    return ByteBufUtil.getBytes(bytes, skip(count), count);
  }

  /**
   * Reads a bit set into {@code out}, without the bits from {@code limit} on. Whole words follow
   * the byte order, and the remaining bytes go lowest first.
   */
  void bitSet(BitSet out, int limit) throws ProtocolException {
    out.clear();
    int size = size();
    int start = skip(size);
    int inWords = bigEndian ? size & -Long.BYTES : 0;
    for (int i = 0; i < size && i * Byte.SIZE < limit; i++) {
      int bits = bytes.getUnsignedByte(start + (i < inWords ? i ^ 7 : i));
      for (; bits != 0; bits &= bits - 1) {
        int bit = i * Byte.SIZE + Integer.numberOfTrailingZeros(bits);
        out.set(bit, bit < limit);
      }
    }
  }

  /** Reads a number or a string. */
  void scalar(DataType type, Value out) throws ProtocolException {
    switch (type) {
      case STRING -> out.set(string());
      case CHAR, UCHAR -> out.set(type, type.fromLong(unsignedByte()));
      case SHORT, USHORT, ENUM -> out.set(type, type.fromLong(unsignedShort()));
      case LONG, ULONG -> out.set(type, type.fromLong(int32()));
      case FLOAT -> out.set(type, Double.doubleToRawLongBits(Float.intBitsToFloat(int32())));
      case INT64, UINT64, DOUBLE -> out.set(type, int64());
    }
  }

  /** Reads an array, and keeps at most {@code limit} elements. Strings are cut to fit a record. */
  Elements array(DataType type, int limit) throws ProtocolException {
    int count = size();
    int kept = Math.min(count, limit);
    int width = type.size();
    if (type == DataType.STRING) {
      byte[] texts = new byte[kept * width];
      for (int i = 0; i < count; i++) {
        int length = size();
        int start = skip(length);
        if (i < kept) {
          bytes.getBytes(start, texts, i * width, Math.min(length, width - 1));
        }
      }
      return Elements.wrap(type, texts);
    }
    int start = skip((long) count * width);
    byte[] numbers = new byte[kept * width];
    ByteBuffer from = bytes.nioBuffer(start, numbers.length);
    from.order(bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
    WireArray.copyNumbers(from, ByteBuffer.wrap(numbers), width);
    return Elements.wrap(type, numbers);
  }
}
