package mbfb.ioc.server.pva;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import mbfb.db.load.LoadException;
import mbfb.ioc.server.Interfaces;
import mbfb.ioc.server.Outbound;

/** The fuzz targets for pvAccess. Any bytes may only be answered, ignored or close the circuit. */
public final class PvaFuzzing {
  private static final List<List<String>> CONVERSATIONS =
      List.of(
          List.of(
              "info ao",
              "get ao +value +alarm.status",
              "put ao value=1 -block=true -process=passive"),
          List.of(
              "watch doubles -pipeline=true -queueSize=2 -DBE=VALUE",
              "put doubles value=1,2",
              "unwatch"),
          List.of("put strings value=a,b", "put text value=abc", "put bo value.index=1"),
          List.of("watch image", "put table value.x=1,2 value.y=3", "get pair"));

  /**
   * What the steps cannot send, to a client whose channel 0 is {@code image}. Each message is in
   * hexadecimal: its flags, its command and its payload.
   */
  private static final List<List<String>> RAW_CONVERSATIONS =
      List.of(
          // A put of every field, with variants and arrays of structures, in three segments.
          List.of(
              "00 0b 00000000 01000000 08 ff",
              "10 0b 00000000 01000000 10 0101",
              "01 03",
              "30 0b 04000000 01 00000000 00000000 00 0000000000000000 00000000 00000000",
              "20 0b 01 01 0161 22 05000000 01 01 02000000 4b 01 000000000000f03f"),
          // A big-endian pipelined monitor, which is started, acknowledged, stopped and cancelled.
          List.of(
              "80 0d 00000000 00000002 88 fd0001 8000 01 067265636f7264"
                  + " 8000 01 085f6f7074696f6e73 8000 01 08706970656c696e65 00 01 00000000",
              "80 0d 00000000 00000002 44",
              "80 0d 00000000 00000002 80 00000001",
              "80 0d 00000000 00000002 04",
              "80 15 00000000 00000002",
              "80 08 00000000 00000007"),
          // The RPC of the channel "server", with a union and an array of variants as arguments.
          List.of(
              "00 07 0100 08000000 06736572766572",
              "00 14 01000000 03000000 08 ff",
              "00 14 01000000 03000000 00 8000 03 026f70 60 0175 8100 01 0169 22 0176 8a"
                  + " 04696e666f 00 07000000 01 01 43 0000000000000000"));

  private static Served served;

  private PvaFuzzing() {}

  private static synchronized ServerState server() {
    try {
      served = served == null ? Served.ofScript() : served;
      return served.state;
    } catch (LoadException e) {
      throw new IllegalStateException(e);
    }
  }

  /** The input arrives in two pieces. Its last byte says where it is cut. */
  public static void circuit(byte[] bytes) {
    EmbeddedChannel channel = new EmbeddedChannel(Circuit.acceptor(server(), 5075));
    Circuit circuit = channel.pipeline().get(Circuit.class);
    ChannelHandlerContext context = channel.pipeline().context(circuit);
    int cut = bytes.length == 0 ? 0 : bytes.length * (bytes[bytes.length - 1] & 0xFF) / 256;
    try {
      // This passes by the pipeline, which would turn a fault into a closed circuit.
      circuit.channelRead(context, Unpooled.copiedBuffer(bytes, 0, cut));
      circuit.channelRead(context, Unpooled.copiedBuffer(bytes, cut, bytes.length - cut));
      channel.runPendingTasks();
      requireWholeMessages(Outbound.drain(channel));
    } finally {
      channel.finishAndReleaseAll();
    }
    assertThat(server().requests().used()).isZero();
    assertThat(server().served().clients().channelCount()).isZero();
    assertThat(server().served().clients().subscriptionCount()).isZero();
  }

  public static void search(byte[] bytes) throws IOException {
    InetSocketAddress client = new InetSocketAddress(InetAddress.getLoopbackAddress(), 9);
    PvaSettings settings =
        PvaSettings.fromEnvironment(Map.of(), new Interfaces(List.of(client), List.of()));
    EmbeddedChannel socket =
        new EmbeddedChannel(new SearchResponder(server(), 5075, settings).handler(null));
    socket.writeInbound(new DatagramPacket(Unpooled.wrappedBuffer(bytes), client, client));
    for (DatagramPacket reply = socket.readOutbound();
        reply != null;
        reply = socket.readOutbound()) {
      assertThat(reply.content().readableBytes()).isLessThan(2 * bytes.length);
      requireWholeMessages(reply.content());
      reply.release();
    }
  }

  private static void requireWholeMessages(ByteBuf replies) {
    while (replies.isReadable()) {
      int start = replies.readInt();
      int size = (start & 0x8000) != 0 ? replies.readInt() : replies.readIntLE();
      assertThat(start >>> 16).isEqualTo(0xCA02);
      replies.skipBytes((start & 0x100) == 0 ? size : 0);
    }
  }

  private static ByteBuf withHeader(String digits) {
    ByteBuf bytes = Unpooled.wrappedBuffer(HexFormat.of().parseHex(digits.replace(" ", "")));
    int flags = bytes.readUnsignedByte();
    ByteBuf message = Wire.message(flags, bytes.readUnsignedByte(), bytes);
    return (flags & 0x80) == 0 ? message : message.setInt(4, message.getIntLE(4));
  }

  public static List<byte[]> searchSeeds() {
    ByteBuf datagram = Wire.message(0, 22, Unpooled.buffer().writeZero(16));
    datagram.writeBytes(Wire.message(0, 3, Wire.search(0x80, "ao.EGU")));
    datagram.writeBytes(Wire.message(0, 3, Wire.search(1, "none")));
    return List.of(ByteBufUtil.getBytes(datagram));
  }

  public static List<byte[]> circuitSeeds() {
    List<byte[]> seeds = new ArrayList<>();
    for (List<String> messages : RAW_CONVERSATIONS) {
      try (Wire wire = new Wire(server(), "ann")) {
        wire.create("image");
        for (String message : messages) {
          wire.sendBytes(withHeader(message));
          assertThat(wire.circuit.isOpen()).as(message).isTrue();
        }
        seeds.add(ByteBufUtil.getBytes(wire.sent));
      }
    }
    for (List<String> steps : CONVERSATIONS) {
      try (Wire wire = new Wire(server(), "ann")) {
        steps.forEach(wire::run);
        wire.send(3, Wire.search(0, "ao"));
        seeds.add(ByteBufUtil.getBytes(wire.sent));
      }
    }
    return seeds;
  }
}
