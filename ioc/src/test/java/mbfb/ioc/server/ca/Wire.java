package mbfb.ioc.server.ca;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.nio.ByteBuffer;
import java.util.List;
import mbfb.ioc.server.Outbound;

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
    return Message.split(Outbound.drain(circuit));
  }

  /** Stops or resumes taking what the server sends, as a full socket would show it. */
  void setReading(boolean reading) {
    circuit.unsafe().outboundBuffer().setUserDefinedWritability(1, reading);
  }
}
