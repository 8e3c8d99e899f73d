package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteOrder;
import java.util.List;
import mbfb.ioc.network.HostAddress;
import mbfb.ioc.server.SearchSockets;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Answers the searches that arrive by UDP, on all of a server's sockets and on their one thread.
 *
 * <p>A unicast reaches only one of the sockets that share a port. By convention, its receiver sends
 * it on to a multicast group on the loopback interface, and every server answers that copy.
 */
final class SearchResponder {
  private static final Logger LOG = LogManager.getLogger(SearchResponder.class);
  private static final String LOCAL_GROUP = "224.0.0.128";
  private static final InetAddress ANY_ADDRESS = new InetSocketAddress("0.0.0.0", 0).getAddress();

  private final ServerState server;
  private final int tcpPort;
  private final PvaSettings settings;
  private final InetSocketAddress localGroup;
  private final Header header = new Header();
  private final Input in = new Input();
  private volatile @Nullable SearchSockets sockets;
  private volatile @Nullable Channel forwarder;
  private volatile List<InetAddress> ownAddresses = List.of();

  SearchResponder(ServerState server, int tcpPort, PvaSettings settings) {
    this.server = server;
    this.tcpPort = tcpPort;
    this.settings = settings;
    localGroup = new InetSocketAddress(LOCAL_GROUP, settings.searchPort());
  }

  /**
   * Joins the host's other servers. If that fails, it says so, and unicasts are answered directly.
   */
  void shareUnicasts(SearchSockets opened) {
    sockets = opened;
    try {
      forwarder = opened.joinOnLoopback(localGroup, new Handler(null, true));
    } catch (IOException e) {
      LOG.warn(
          "A pvAccess search that is not broadcast will reach only one of the servers on this host: {}",
          e.getMessage());
    }
  }

  void follow(List<HostAddress> working) {
    ownAddresses = working.stream().map(HostAddress::address).toList();
  }

  /** {@code replyFrom} is the socket to answer from, or null for the one that received. */
  ChannelHandler handler(@Nullable Channel replyFrom) {
    return new Handler(replyFrom, false);
  }

  private final class Handler extends SimpleChannelInboundHandler<DatagramPacket> {
    private final @Nullable Channel replyFrom;
    private final boolean forwarded;

    Handler(@Nullable Channel replyFrom, boolean forwarded) {
      this.replyFrom = replyFrom;
      this.forwarded = forwarded;
    }

    @Override
    public void handlerAdded(ChannelHandlerContext context) {
      // A socket on all interfaces then learns which address each datagram was sent to.
      context.channel().config().setOption(EpollChannelOption.IP_RECVORIGDSTADDR, true);
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet)
        throws ProtocolException {
      ByteBuf bytes = packet.content();
      Channel socket =
          forwarded ? socketAt(ANY_ADDRESS) : replyFrom == null ? context.channel() : replyFrom;
      while (bytes.readableBytes() >= Header.SIZE) {
        header.read(bytes, bytes.readerIndex());
        bytes.skipBytes(Header.SIZE);
        if (header.isControl() || header.payloadSize > bytes.readableBytes()) {
          return;
        }
        in.open(bytes, bytes.readerIndex(), (int) header.payloadSize, header.isBigEndian());
        bytes.skipBytes((int) header.payloadSize);
        if (header.command == Command.ORIGIN_TAG && forwarded) {
          socket = socketAt(Search.readAddress(in));
        } else if (header.command == Command.SEARCH && socket != null) {
          take(Search.read(in), packet, socket, forwarded);
        }
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      boolean expected = cause instanceof IOException || cause instanceof ProtocolException;
      LOG.log(expected ? Level.DEBUG : Level.ERROR, "A pvAccess search was not answered", cause);
    }
  }

  private @Nullable Channel socketAt(InetAddress address) {
    SearchSockets opened = sockets;
    return opened == null ? null : opened.socketAt(address);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The listener deals with a failure.
  private void take(Search search, DatagramPacket packet, Channel socket, boolean forwarded) {
    InetSocketAddress named = search.replyTo();
    boolean unnamed = named.getAddress().isAnyLocalAddress();
    InetSocketAddress client =
        unnamed ? new InetSocketAddress(packet.sender().getAddress(), named.getPort()) : named;
    if ((unnamed && forwarded) || !(client.getAddress() instanceof Inet4Address)) {
      return;
    }
    Channel group = forwarder;
    InetAddress origin = packet.recipient().getAddress();
    // Without epoll, a socket on all interfaces has only the client's word for where it sent to.
    boolean unicast =
        origin.isAnyLocalAddress()
            ? (search.flags() & Search.UNICAST) != 0
            : origin.isLoopbackAddress() || ownAddresses.contains(origin);
    if (forwarded || group == null || !unicast) {
      answer(search, client, socket);
    } else if (group.isWritable()) {
      ByteBuf copy = group.alloc().ioBuffer();
      search.writeForwarded(copy, origin, client);
      group
          .writeAndFlush(new DatagramPacket(copy, localGroup))
          .addListener(
              sent -> {
                if (!sent.isSuccess()) {
                  answer(search, client, socket);
                }
              });
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A client whose reply is lost searches again.
  private void answer(Search search, InetSocketAddress client, Channel socket) {
    if (settings.ignores(client) || !socket.isWritable()) {
      return;
    }
    ByteBuf reply = socket.alloc().ioBuffer();
    search.answer(server, tcpPort, ByteOrder.BIG_ENDIAN, reply);
    if (reply.isReadable()) {
      socket.writeAndFlush(new DatagramPacket(reply, client));
    } else {
      reply.release();
    }
  }
}
