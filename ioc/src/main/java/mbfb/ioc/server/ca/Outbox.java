package mbfb.ioc.server.ca;

import io.netty.channel.ChannelHandlerContext;
import mbfb.ioc.server.SendQueue;
import mbfb.ioc.server.WireArrays;

/** A circuit's replies that have not been sent yet. */
final class Outbox extends SendQueue {
  Outbox(ChannelHandlerContext context, WireArrays arrays) {
    super(context, arrays);
  }

  /** Appends a message that has no payload. */
  void add(int command, int dataType, long count, int parameter1, int parameter2) {
    Header.write(buffer(), command, 0, dataType, count, parameter1, parameter2);
  }
}
