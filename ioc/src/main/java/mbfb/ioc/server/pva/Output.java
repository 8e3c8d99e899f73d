package mbfb.ioc.server.pva;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.ByteOrder;
import java.util.BitSet;
import java.util.Collection;
import java.util.function.Consumer;
import mbfb.db.value.DataType;
import org.jspecify.annotations.Nullable;

/**
 * Writes the elements of pvAccess's encoding. The server is little-endian, like a C IOC on a PC.
 * Clients agree on no other order: in a big-endian bit set of eight bytes or more, pvxs reverses
 * the bytes of each word and Phoebus does not.
 */
final class Output {
  static final ByteOrder ORDER = ByteOrder.LITTLE_ENDIAN;

  /** It stands for no type, and for a status of success. */
  static final int NULL = 0xFF;

  private static final int LONG_SIZE = 254;
  private static final int ERROR = 2;

  private Output() {}

  static void size(ByteBuf out, int size) {
    if (size < LONG_SIZE) {
      out.writeByte(size);
    } else {
      out.writeByte(LONG_SIZE).writeIntLE(size);
    }
  }

  static void string(ByteBuf out, String text) {
    size(out, text.length());
    if (!text.isEmpty()) {
      out.writeCharSequence(text, ISO_8859_1);
    }
  }

  static void strings(ByteBuf out, Collection<String> texts) {
    size(out, texts.size());
    for (String text : texts) {
      string(out, text);
    }
  }

  /** Writes a number, given as the {@linkplain DataType bits} of its type. */
  static void number(ByteBuf out, DataType type, long bits) {
    switch (type) {
      case CHAR, UCHAR -> out.writeByte((int) bits);
      case SHORT, USHORT, ENUM -> out.writeShortLE((int) bits);
      case LONG, ULONG -> out.writeIntLE((int) bits);
      case FLOAT -> out.writeFloatLE((float) Double.longBitsToDouble(bits));
      default -> out.writeLongLE(bits);
    }
  }

  /** Writes an error with its reason or, if that is null, success. */
  static void status(ByteBuf out, @Nullable String failure) {
    if (failure == null) {
      out.writeByte(NULL);
    } else {
      string(out.writeByte(ERROR), failure);
      string(out, ""); // The stack trace.
    }
  }

  static void bitSet(ByteBuf out, BitSet bits) {
    byte[] lowestFirst = bits.toByteArray();
    size(out, lowestFirst.length);
    out.writeBytes(lowestFirst);
  }

  /** Returns what {@code content} writes. */
  static byte[] bytesOf(Consumer<ByteBuf> content) {
    ByteBuf out = Unpooled.buffer();
    try {
      content.accept(out);
      return ByteBufUtil.getBytes(out);
    } finally {
      out.release();
    }
  }
}
