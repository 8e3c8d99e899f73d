package mbfb.ioc.server.pva;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.ArrayList;
import java.util.List;
import mbfb.db.load.LoadException;

/** The fuzz target for pvAccess: any bytes on a circuit, which may only be answered or close it. */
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

  public static void circuit(byte[] bytes) {
    EmbeddedChannel channel = new EmbeddedChannel(Circuit.acceptor(server(), 5075));
    Circuit circuit = channel.pipeline().get(Circuit.class);
    try {
      // This passes by the pipeline, which would turn a fault into a closed circuit.
      circuit.channelRead(channel.pipeline().context(circuit), Unpooled.copiedBuffer(bytes));
    } finally {
      channel.finishAndReleaseAll();
    }
    assertThat(server().requests().used()).isZero();
    assertThat(server().served().clients().channelCount()).isZero();
    assertThat(server().served().clients().subscriptionCount()).isZero();
  }

  public static List<byte[]> seeds() {
    List<byte[]> seeds = new ArrayList<>();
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
