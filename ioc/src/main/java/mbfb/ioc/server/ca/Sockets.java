package mbfb.ioc.server.ca;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.DefaultChannelId;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.spi.SelectorProvider;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** Opens the server's IPv4 sockets, on epoll where there is one, and owns their threads. */
final class Sockets implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(Sockets.class);
  private static final int MOST_THREADS = 4;
  private static final int LARGEST_DATAGRAM = 0x10000;
  private static final int SEARCH_BACKLOG_BYTES = 1 << 20;

  /** Past the higher mark of unsent bytes a circuit is not served until it is below the lower. */
  private static final WriteBufferWaterMark UNSENT_BYTES =
      new WriteBufferWaterMark(128 << 10, 256 << 10);

  private final boolean epoll = Epoll.isAvailable();
  private final EventLoopGroup threads;

  Sockets() {
    int count = Math.max(1, Math.min(MOST_THREADS, Runtime.getRuntime().availableProcessors() / 2));
    threads =
        new MultiThreadIoEventLoopGroup(
            count,
            new DefaultThreadFactory("ca", true),
            epoll ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
  }

  static void preload() {
    LOG.debug("Sockets use {}", Epoll.isAvailable() ? "epoll" : "NIO");
    PooledByteBufAllocator.DEFAULT.ioBuffer(1).release();
    DefaultChannelId.newInstance();
  }

  /** Listens for circuits; {@code handler} is given the local port of each. */
  Channel listen(InetSocketAddress address, IntFunction<ChannelHandler> handler)
      throws IOException {
    // One read at a turn, so that a client that floods the server does not hold up the others.
    AdaptiveRecvByteBufAllocator readSizes = new AdaptiveRecvByteBufAllocator();
    readSizes.maxMessagesPerRead(1);
    ServerBootstrap bootstrap =
        new ServerBootstrap()
            .group(threads)
            .channelFactory(
                (ChannelFactory<ServerChannel>)
                    () ->
                        epoll
                            ? new EpollServerSocketChannel(SocketProtocolFamily.INET)
                            : new NioServerSocketChannel(
                                SelectorProvider.provider(), SocketProtocolFamily.INET))
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            .childOption(ChannelOption.ALLOCATOR, PooledByteBufAllocator.DEFAULT)
            .childOption(ChannelOption.RECVBUF_ALLOCATOR, readSizes)
            .childOption(ChannelOption.WRITE_BUFFER_WATER_MARK, UNSENT_BYTES)
            .childHandler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel circuit) {
                    circuit.pipeline().addLast(handler.apply(circuit.localAddress().getPort()));
                  }
                });
    return bound(bootstrap.bind(address), "TCP", address);
  }

  /** Opens a UDP socket on a port that other IOCs of this host may share. */
  DatagramChannel receive(InetSocketAddress address, ChannelHandler handler) throws IOException {
    Bootstrap bootstrap =
        new Bootstrap()
            .group(threads)
            .channelFactory(
                (ChannelFactory<Channel>)
                    () ->
                        epoll
                            ? new EpollDatagramChannel(SocketProtocolFamily.INET)
                            : new NioDatagramChannel(SocketProtocolFamily.INET))
            .option(ChannelOption.SO_REUSEADDR, true)
            .option(ChannelOption.SO_RCVBUF, SEARCH_BACKLOG_BYTES)
            .option(ChannelOption.ALLOCATOR, PooledByteBufAllocator.DEFAULT)
            .option(
                ChannelOption.RECVBUF_ALLOCATOR, new FixedRecvByteBufAllocator(LARGEST_DATAGRAM))
            .handler(handler);
    DatagramChannel socket = (DatagramChannel) bound(bootstrap.bind(address), "UDP", address);
    // For beacons. Set before the bind, it makes Netty warn every user but root.
    socket.config().setBroadcast(true);
    return socket;
  }

  private static Channel bound(ChannelFuture binding, String protocol, InetSocketAddress address)
      throws IOException {
    if (binding.awaitUninterruptibly().isSuccess()) {
      return binding.channel();
    }
    throw new IOException(
        "cannot listen on "
            + protocol
            + " "
            + address.getHostString()
            + ":"
            + address.getPort()
            + ": "
            + String.valueOf(binding.cause().getMessage()).replaceFirst("^bind\\(.*: ", ""),
        binding.cause());
  }

  /** Closes every socket, and waits for the threads to end. */
  @Override
  public void close() {
    threads.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
  }
}
