package mbfb.ioc.server.ca;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/**
 * Feeds arbitrary bytes to the server's two parsers, and checks that all it sends is well formed.
 */
public final class ProtocolFuzzing {
  private static final List<String> OPEN =
      List.of("a", "s", "w", "texts", "a.FLNK$", "w.[1:2:9]", "a.{dbnd:{d:1},ts:{num:\"ts\"}}");

  private ProtocolFuzzing() {}

  /** Requests for the channels that {@link #circuit} opens first. */
  public static byte[] circuitSeed() {
    return Message.join(
        Wire.subscription(0, 1, 5),
        Message.of(19, 0, 1, 1, 2, Message.text("x")),
        Message.of(4, 6, 2, 2, 0, Message.doubles(1, 2)),
        Message.of(15, 34, 0, 5, 3),
        Message.of(3, 0, 1, 4, 4),
        Message.of(18, 0, 0, 9, 13, Message.text("a.DESC$[0:3]{dec:{n:2}}")),
        Message.of(8, 0, 0, 0, 0),
        Message.of(2, 6, 1, 0, 1),
        Message.of(12, 0, 0, 3, 77),
        Message.of(6, 10, 13, 1, 1, Message.text("a")));
  }

  public static byte[] searchSeed() {
    return Message.join(
        Message.of(0, 1, 13, 5, 0),
        Message.of(6, 5, 13, 1, 1, Message.text("a.EGU")),
        Message.of(6, 10, 13, 2, 2, Message.text("b")));
  }

  public static void circuit(Path folder, byte[] bytes) throws Exception {
    try (ServedRecords records = new ServedRecords(folder)) {
      ServerState server = new ServerState(records.served(), 1 << 16);
      Wire wire = Wire.greeted(server);
      OPEN.forEach(wire::open);
      List<Message> replies = wire.sendBytes(bytes);
      boolean refused = replies.stream().anyMatch(reply -> reply.command() == 11);
      assertThat(wire.circuit.isOpen() || refused)
          .as("a circuit closes only after an error message, not on a fault")
          .isTrue();
      wire.circuit.finishAndReleaseAll();
      server.arrays().clear();
      assertThat(
              server.served().clients().channelCount()
                  + server.served().clients().subscriptionCount())
          .isZero();
    }
  }

  public static void search(Path folder, byte[] bytes) throws Exception {
    try (ServedRecords records = new ServedRecords(folder)) {
      EmbeddedChannel socket =
          new EmbeddedChannel(new SearchResponder(records.served(), 5064, Set.of(), null));
      InetSocketAddress client = new InetSocketAddress(InetAddress.getLoopbackAddress(), 9);
      socket.writeInbound(new DatagramPacket(Unpooled.wrappedBuffer(bytes), client, client));
      for (DatagramPacket reply = socket.readOutbound();
          reply != null;
          reply = socket.readOutbound()) {
        assertThat(reply.content().readableBytes()).isLessThanOrEqualTo(1024);
        assertThat(Message.split(reply.content()))
            .allMatch(message -> message.command() == 0 || message.command() == 6);
        reply.release();
      }
    }
  }
}
