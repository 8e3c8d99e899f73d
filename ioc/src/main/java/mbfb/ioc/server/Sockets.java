package mbfb.ioc.server;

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
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.unix.IntegerUnixChannelOption;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.spi.SelectorProvider;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * Opens one server's IPv4 sockets and owns their threads, until it is closed. It uses epoll where
 * that is available, and can then bind to an address that no interface has yet. If a socket cannot
 * be opened, the exception names its address.
 */
public final class Sockets implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(Sockets.class);
  private static final int MAX_THREADS = 4;
  private static final int LARGEST_DATAGRAM = 0x10000;
  private static final int SEARCH_BACKLOG_BYTES = 1 << 20;
  private static final int WARM_UP_MILLIS = 2000;

  /**
   * A connection with more unsent bytes than the high mark is not served until it is below the low
   * one.
   */
  private static final WriteBufferWaterMark UNSENT_BYTES =
      new WriteBufferWaterMark(128 << 10, 256 << 10);

  /** With epoll, Netty's own option sets the time to live of unicasts instead. */
  private static final ChannelOption<Integer> LINUX_MULTICAST_TTL =
      new IntegerUnixChannelOption("IP_MULTICAST_TTL", 0, 33);

  private final boolean epoll = Epoll.isAvailable();
  private final EventLoopGroup threads;

  /** Searches have a thread of their own, so that no busy connection delays their answers. */
  private final EventLoopGroup datagramThread;

  /** {@code name} is the name of the threads. */
  Sockets(String name) {
    int count = Math.max(1, Math.min(MAX_THREADS, Runtime.getRuntime().availableProcessors() / 2));
    threads = newThreads(name, count);
    datagramThread = newThreads(name + "-search", 1);
  }

  private EventLoopGroup newThreads(String name, int count) {
    return new MultiThreadIoEventLoopGroup(
        count,
        new DefaultThreadFactory(name, true),
        epoll ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
  }

  /** Loads the classes that take longest to load. It opens nothing, and any thread may call it. */
  public static void preload() {
    LOG.debug("Sockets use {}", Epoll.isAvailable() ? "epoll" : "NIO");
    PooledByteBufAllocator.DEFAULT.ioBuffer(1).release();
    DefaultChannelId.newInstance();
  }

  /** Returns the thread of the UDP sockets, for timers that are to end with them. */
  public ScheduledExecutorService timer() {
    return datagramThread.next();
  }

  /**
   * Listens for TCP connections on every interface, on the preferred port or, if that is taken, on
   * any other.
   *
   * @param handler makes the handler of each connection, and is given the port
   * @return the port
   */
  int listen(Interfaces interfaces, int preferredPort, IntFunction<ChannelHandler> handler)
      throws IOException {
    try {
      return listenOnAll(interfaces, preferredPort, handler);
    } catch (IOException taken) {
      int port = listenOnAll(interfaces, 0, handler);
      LOG.warn(
          "TCP port {} is taken, so circuits use {}. A search that is not broadcast may reach only one of the servers on this host.",
          preferredPort,
          port);
      return port;
    }
  }

  private int listenOnAll(
      Interfaces interfaces, int wantedPort, IntFunction<ChannelHandler> handler)
      throws IOException {
    List<Channel> opened = new ArrayList<>();
    int port = wantedPort;
    try {
      for (InetAddress address : interfaces.hosts()) {
        Channel listener = listenOn(new InetSocketAddress(address, port), handler);
        opened.add(listener);
        port = ((InetSocketAddress) listener.localAddress()).getPort();
      }
    } catch (IOException e) {
      opened.forEach(listener -> listener.close().awaitUninterruptibly());
      throw e;
    }
    return port;
  }

  private Channel listenOn(InetSocketAddress address, IntFunction<ChannelHandler> handler)
      throws IOException {
    // Each connection gets one read at a time, so that a client that floods the server does not
    // hold up the others.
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
    if (epoll) {
      bootstrap.option(EpollChannelOption.IP_FREEBIND, true);
    }
    return bound(bootstrap.bind(address), "TCP", address);
  }

  /** Opens a UDP socket on a port that other IOCs on this host may share. */
  DatagramChannel receive(InetSocketAddress address, ChannelHandler handler) throws IOException {
    Bootstrap bootstrap =
        new Bootstrap()
            .group(datagramThread)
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
    if (epoll) {
      // Without the second option, a socket would hear its group on every interface that any
      // other socket has joined it on.
      bootstrap
          .option(EpollChannelOption.IP_FREEBIND, true)
          .option(EpollChannelOption.IP_MULTICAST_ALL, false);
    }
    return (DatagramChannel) bound(bootstrap.bind(address), "UDP", address);
  }

  /**
   * Has a handler answer one datagram on a private loopback port, so that all the code on that path
   * is loaded before a client waits for it. A failure only leaves that undone.
   */
  public void warmUp(ChannelHandler handler, byte[] request) {
    InetSocketAddress anyPort = new InetSocketAddress(NetUtil.LOCALHOST4, 0);
    try (DatagramSocket client = new DatagramSocket(anyPort)) {
      DatagramChannel server = receive(anyPort, handler);
      try {
        client.setSoTimeout(WARM_UP_MILLIS);
        client.send(new DatagramPacket(request, request.length, server.localAddress()));
        client.receive(new DatagramPacket(new byte[1], 1));
      } finally {
        server.close().awaitUninterruptibly();
      }
    } catch (IOException e) {
      LOG.debug("The first search may be answered slowly", e);
    }
  }

  /** Lets a socket send broadcasts, and multicasts with this time to live. */
  void allowBeacons(DatagramChannel socket, int multicastTtl) {
    // If this were set before the bind, Netty would warn every user but root.
    socket.config().setBroadcast(true);
    socket
        .config()
        .setOption(epoll ? LINUX_MULTICAST_TTL : ChannelOption.IP_MULTICAST_TTL, multicastTtl);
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
    datagramThread.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
    threads.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
  }
}
