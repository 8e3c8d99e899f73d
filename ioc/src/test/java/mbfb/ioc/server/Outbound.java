package mbfb.ioc.server;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufOutputStream;
import io.netty.buffer.Unpooled;
import io.netty.channel.FileRegion;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.WritableByteChannel;

/** Takes what a server has written to a connection that has no socket. */
public final class Outbound {
  private Outbound() {}

  public static ByteBuf drain(EmbeddedChannel circuit) {
    ByteBuf all = Unpooled.buffer();
    for (Object part = circuit.readOutbound(); part != null; part = circuit.readOutbound()) {
      if (part instanceof FileRegion region) {
        copy(region, all);
      } else {
        all.writeBytes((ByteBuf) part);
      }
      ReferenceCountUtil.release(part);
    }
    return all;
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
}
