package mbfb.ioc.server.ca;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufOutputStream;
import io.netty.buffer.Unpooled;
import io.netty.channel.FileRegion;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.WritableByteChannel;
import java.util.List;

/**
 * A client on one end of a circuit that has no socket. Codes are the protocol's literal numbers.
 */
final class Wire {
  final EmbeddedChannel circuit;

  Wire(ServerState server) {
    circuit = new EmbeddedChannel(Circuit.acceptor(server, 5064));
  }

  /** A client that has exchanged versions. */
  static Wire greeted(ServerState server) {
    Wire wire = new Wire(server);
    assertThat(wire.send(Message.of(0, 0, 13, 0, 0)))
        .extracting(Message::header)
        .containsExactly("0 type=0 count=13 0 0");
    return wire;
  }

  /** Opens a channel with the client id 77, and returns its server id. */
  int open(String name) {
    List<Message> replies = send(Message.of(18, 0, 0, 77, 13, Message.text(name)));
    assertThat(replies).extracting(Message::command).containsExactly(22, 18);
    return replies.get(1).second();
  }

  static Message subscription(int channel, int id, int mask) {
    return Message.of(
        1, 6, 1, channel, id, ByteBuffer.allocate(16).putShort(12, (short) mask).array());
  }

  Message ask(Message request) {
    List<Message> replies = send(request);
    assertThat(replies).hasSize(1);
    return replies.get(0);
  }

  @CanIgnoreReturnValue
  List<Message> send(Message... requests) {
    return sendBytes(Message.join(requests));
  }

  @CanIgnoreReturnValue
  List<Message> sendBytes(byte[] bytes) {
    circuit.writeInbound(Unpooled.copiedBuffer(bytes));
    return receive();
  }

  List<Message> receive() {
    circuit.runPendingTasks();
    ByteBuf all = Unpooled.buffer();
    for (Object part = circuit.readOutbound(); part != null; part = circuit.readOutbound()) {
      if (part instanceof FileRegion region) {
        copy(region, all);
      } else {
        all.writeBytes((ByteBuf) part);
      }
      ReferenceCountUtil.release(part);
    }
    return Message.split(all);
  }

  private static void copy(FileRegion region, ByteBuf out) {
    try (WritableByteChannel target = Channels.newChannel(new ByteBufOutputStream(out))) {
      while (region.transferred() < region.count()) {
        region.transferTo(target, region.transferred());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Stops or resumes taking what the server sends, as a full socket would show it. */
  void setReading(boolean reading) {
    circuit.unsafe().outboundBuffer().setUserDefinedWritability(1, reading);
  }
}
