package mbfb.ioc.server.ca;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Set;
import mbfb.db.Database;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.Sockets;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/** Answers the name searches that arrive by UDP. A name that is not ours gets no answer. */
final class SearchResponder extends SimpleChannelInboundHandler<DatagramPacket> {
  private static final Logger LOG = LogManager.getLogger(SearchResponder.class);

  /** Tells the client to connect to the address that the reply came from. */
  static final int SENDERS_ADDRESS = -1;

  private static final int MAX_REPLY_BYTES = 1024;
  private static final int HIT_PAYLOAD = 8;
  private static final int FIRST_MINOR_WITH_SEQUENCE = 11;
  private static final int SEQUENCE_IS_VALID = 1;

  private final ServedDatabase database;
  private final int tcpPort;
  private final Set<InetAddress> ignored;
  private final @Nullable Channel replyFrom;
  private final Header request = new Header();

  /**
   * {@code replyFrom} is the socket to answer from, or null for the one that received the search.
   */
  SearchResponder(
      ServedDatabase database, int tcpPort, Set<InetAddress> ignored, @Nullable Channel replyFrom) {
    this.database = database;
    this.tcpPort = tcpPort;
    this.ignored = ignored;
    this.replyFrom = replyFrom;
  }

  /**
   * Answers one search of its own, so that a client's first is not held up by class loading. libca
   * scales all its search timers by how long an answer took: one that takes 200 ms makes it seven
   * times slower to find this IOC, or any other, after a restart.
   */
  static void warmUp(Sockets sockets, ServedDatabase database) {
    List<Database.Summary> records = database.records();
    if (records.isEmpty()) {
      return;
    }
    String name = records.get(0).name();
    int size = (int) Header.padded(name.length() + 1L);
    ByteBuf search = Unpooled.buffer();
    Header.write(search, Command.VERSION, 0, 0, Command.MINOR_VERSION, 0, 0);
    Header.write(search, Command.SEARCH, size, 0, Command.MINOR_VERSION, 0, 0);
    Header.writeText(search, name, size);
    sockets.warmUp(new SearchResponder(database, 0, Set.of(), null), ByteBufUtil.getBytes(search));
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
    ByteBuf in = packet.content();
    int index = in.readerIndex();
    if (ignored.contains(packet.sender().getAddress())
        || request.read(in, index) == 0
        || request.command != Command.VERSION
        || request.count < Command.OLDEST_MINOR_VERSION) {
      return;
    }
    boolean sequenced = request.count >= FIRST_MINOR_WITH_SEQUENCE;
    int sequence = request.parameter1;
    ByteBuf reply = null;
    for (int size;
        (size = request.read(in, index)) != 0 && isWhole(in, index + size);
        index += size + (int) request.payloadSize) {
      if (request.command == Command.SEARCH
          && database.exists(Header.readText(in, index + size, (int) request.payloadSize))) {
        if (reply != null && reply.readableBytes() + Header.SIZE + HIT_PAYLOAD > MAX_REPLY_BYTES) {
          send(context, reply, packet.sender());
          reply = null;
        }
        if (reply == null) {
          reply = context.alloc().ioBuffer(MAX_REPLY_BYTES);
          if (sequenced) {
            Header.write(
                reply, Command.VERSION, 0, SEQUENCE_IS_VALID, Command.MINOR_VERSION, sequence, 0);
          }
        }
        Header.write(
            reply, Command.SEARCH, HIT_PAYLOAD, tcpPort, 0, SENDERS_ADDRESS, request.parameter2);
        reply.writeShort(Command.MINOR_VERSION).writeZero(HIT_PAYLOAD - Short.BYTES);
      }
    }
    if (reply != null) {
      send(context, reply, packet.sender());
    }
  }

  /** Anything but a whole, aligned search or version ends the datagram. */
  private boolean isWhole(ByteBuf in, int payload) {
    return (request.command == Command.SEARCH || request.command == Command.VERSION)
        && request.payloadSize % Long.BYTES == 0
        && request.payloadSize <= in.writerIndex() - payload;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A client whose reply is lost searches again.
  private void send(ChannelHandlerContext context, ByteBuf reply, InetSocketAddress client) {
    Channel socket = replyFrom == null ? context.channel() : replyFrom;
    if (socket.isWritable()) {
      socket.writeAndFlush(new DatagramPacket(reply, client));
    } else {
      reply.release();
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    LOG.log(
        cause instanceof IOException ? Level.DEBUG : Level.ERROR,
        "A search was not answered",
        cause);
  }
}
