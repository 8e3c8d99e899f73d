package mbfb.ioc.server.ca;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.WireArrays;

/**
 * Feeds arbitrary bytes to the server's two parsers, and checks that all it sends is well formed.
 */
public final class ProtocolFuzzing {
  private static final List<String> OPEN =
      List.of("a", "s", "w", "texts", "a.FLNK$", "w.[1:2:9]", "a.{dbnd:{d:1},ts:{num:\"ts\"}}");

  /** Inputs share a database, which is built anew now and then because their puts change it. */
  private static final int INPUTS_A_DATABASE = 1000;

  private static ServedRecords records;
  private static int inputs;

  private ProtocolFuzzing() {}

  /** Requests for the channels that {@link #circuit} opens first. */
  public static List<byte[]> circuitSeeds() {
    List<byte[]> seeds = new ArrayList<>(List.of(mixedRequests()));
    for (int channel = 0; channel < OPEN.size(); channel++) {
      int type = 5 * channel;
      seeds.add(
          Message.join(
              Wire.subscription(channel, 1, 15),
              Message.of(15, type, 0, channel, 2),
              Message.of(19, channel % 7, 1, channel, 3, Message.text("1")),
              Message.of(4, 35 + channel % 2, 1, channel, 4, new byte[8]),
              Message.of(23, 0, 0, 0, 0)));
    }
    return seeds;
  }

  private static byte[] mixedRequests() {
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

  public static List<byte[]> searchSeeds() {
    return List.of(
        Message.join(
            Message.of(0, 1, 13, 5, 0),
            Message.of(6, 5, 13, 1, 1, Message.text("a.EGU")),
            Message.of(6, 10, 13, 2, 2, Message.text("b"))));
  }

  public static void circuit(byte[] bytes) throws Exception {
    ServerState server = new ServerState(served(), 1 << 16, new WireArrays());
    Wire wire = Wire.greeted(server);
    OPEN.forEach(wire::open);
    List<Message> replies = wire.sendBytes(bytes);
    boolean refused = replies.stream().anyMatch(reply -> reply.command() == 11);
    assertThat(wire.circuit.isOpen() || refused)
        .as("a circuit closes only after an error message, not on a fault")
        .isTrue();
    wire.circuit.finishAndReleaseAll();
    server.arrays().close();
    assertThat(
            server.served().clients().channelCount()
                + server.served().clients().subscriptionCount())
        .isZero();
  }

  public static void search(byte[] bytes) throws Exception {
    EmbeddedChannel socket =
        new EmbeddedChannel(new SearchResponder(served(), 5064, Set.of(), null));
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

  private static ServedDatabase served() throws Exception {
    if (inputs++ % INPUTS_A_DATABASE == 0) {
      if (records != null) {
        records.close();
      }
      Path folder = Files.createTempDirectory("fuzz");
      records = new ServedRecords(folder);
      Files.delete(folder.resolve("served.db"));
      Files.delete(folder);
    }
    return records.served();
  }
}
