package mbfb.ioc.server.ca;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;

/** A message header. Mutable, so that one serves all of a circuit's requests. */
final class Header {
  static final int SIZE = 16;

  /** The size or count from which the extended header is needed. */
  static final int EXTENDED = 0xFFFF;

  private static final int EXTENDED_SIZE = 24;

  int command;
  long payloadSize;
  int dataType;
  long count;
  int parameter1;
  int parameter2;

  /** Reads the header at {@code index} and returns its size, or 0 if it is not all there. */
  int read(ByteBuf in, int index) {
    int available = in.writerIndex() - index;
    if (available < SIZE) {
      return 0;
    }
    long first = in.getLong(index);
    long second = in.getLong(index + Long.BYTES);
    command = (int) (first >>> 48);
    payloadSize = (first >>> 32) & 0xFFFF;
    dataType = (int) (first >>> 16) & 0xFFFF;
    count = first & 0xFFFF;
    parameter1 = (int) (second >>> 32);
    parameter2 = (int) second;
    if (payloadSize != EXTENDED) {
      return SIZE;
    }
    if (available < EXTENDED_SIZE) {
      return 0;
    }
    payloadSize = in.getUnsignedInt(index + SIZE);
    count = in.getUnsignedInt(index + SIZE + Integer.BYTES);
    return EXTENDED_SIZE;
  }

  void copy(Header other) {
    command = other.command;
    payloadSize = other.payloadSize;
    dataType = other.dataType;
    count = other.count;
    parameter1 = other.parameter1;
    parameter2 = other.parameter2;
  }

  void write(ByteBuf out) {
    write(out, command, payloadSize, dataType, count, parameter1, parameter2);
  }

  static void write(
      ByteBuf out,
      int command,
      long payloadSize,
      int dataType,
      long count,
      int parameter1,
      int parameter2) {
    boolean extended = payloadSize >= EXTENDED || count >= EXTENDED;
    long sizeAndCount = extended ? (long) EXTENDED << 32 : (payloadSize << 32) | count;
    out.writeLong(((long) command << 48) | ((long) dataType << 16) | sizeAndCount);
    out.writeLong(((long) parameter1 << 32) | Integer.toUnsignedLong(parameter2));
    if (extended) {
      out.writeLong((payloadSize << 32) | count);
    }
  }

  /** A payload's size on the wire, which is a multiple of 8. */
  static long padded(long size) {
    return (size + 7) & ~7L;
  }

  /** The byte text at {@code index}, up to its NUL or to {@code limit} bytes. */
  static String readText(ByteBuf in, int index, int limit) {
    int length = limit <= 0 ? 0 : in.bytesBefore(index, limit, (byte) 0);
    return in.toString(index, length < 0 ? limit : length, ISO_8859_1);
  }

  /** Writes byte text into {@code size} bytes, cut so that at least one NUL follows. */
  static void writeText(ByteBuf out, String text, int size) {
    int length = Math.min(text.length(), size - 1);
    out.writeCharSequence(text.substring(0, length), ISO_8859_1);
    out.writeZero(size - length);
  }
}
