package mbfb.ioc.server.ca;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/** A protocol message, coded here independently of the server's own header class. */
record Message(int command, int type, long count, int first, int second, ByteBuffer payload) {
  static Message of(int command, int type, long count, int first, int second, byte... payload) {
    return new Message(
        command,
        type,
        count,
        first,
        second,
        ByteBuffer.wrap(Arrays.copyOf(payload, (payload.length + 7) / 8 * 8)));
  }

  static byte[] text(String text) {
    return (text + "\0").getBytes(ISO_8859_1);
  }

  static byte[] doubles(double... numbers) {
    ByteBuffer bytes = ByteBuffer.allocate(8 * numbers.length);
    bytes.asDoubleBuffer().put(numbers);
    return bytes.array();
  }

  static byte[] join(Message... messages) {
    ByteBuf out = Unpooled.buffer();
    for (Message message : messages) {
      int size = message.payload.remaining();
      boolean extended = size >= 0xFFFF || message.count >= 0xFFFF;
      out.writeShort(message.command).writeShort(extended ? 0xFFFF : size).writeShort(message.type);
      out.writeShort(extended ? 0 : (int) message.count)
          .writeInt(message.first)
          .writeInt(message.second);
      if (extended) {
        out.writeInt(size).writeInt((int) message.count);
      }
      out.writeBytes(message.payload.duplicate());
    }
    return ByteBufUtil.getBytes(out);
  }

  static List<Message> split(ByteBuf in) {
    List<Message> messages = new ArrayList<>();
    while (in.isReadable()) {
      int command = in.readUnsignedShort();
      int size = in.readUnsignedShort();
      int type = in.readUnsignedShort();
      long count = in.readUnsignedShort();
      int first = in.readInt();
      int second = in.readInt();
      if (size == 0xFFFF) {
        size = in.readInt();
        count = in.readUnsignedInt();
      }
      assertThat(size % 8).isZero();
      messages.add(
          new Message(
              command,
              type,
              count,
              first,
              second,
              ByteBuffer.wrap(ByteBufUtil.getBytes(in.readSlice(size)))));
    }
    return messages;
  }

  /** The header's fields after the payload size. */
  String header() {
    return "%d type=%d count=%d %d %d".formatted(command, type, count, first, second);
  }

  String hex() {
    return HexFormat.of().formatHex(bytes());
  }

  byte[] bytes() {
    return ByteBufUtil.getBytes(Unpooled.wrappedBuffer(payload.duplicate().clear()));
  }
}
