package mbfb.ioc.server.console;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Collection;
import java.util.concurrent.TimeUnit;
import mbfb.ioc.server.Quota;
import org.jspecify.annotations.Nullable;

/**
 * Listens for browsers, from {@link #start} until it is closed. Everything but the socket is made
 * when the first browser connects, so that a console that nobody opens costs neither start-up time
 * nor memory.
 */
public final class ConsoleServer implements AutoCloseable {
  static final int MAX_CONNECTIONS = 256;
  private static final int DEFAULT_PORT = 8064;

  private final EventLoopGroup network =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("console", true), NioIoHandler.newFactory());
  private final Quota connections = new Quota(MAX_CONNECTIONS);
  private final ConsoleSite site;
  private final Collection<String> hosts;
  private volatile @Nullable Routes routes;
  private String url = "";

  private ConsoleServer(ConsoleSite site, Collection<String> hosts) {
    this.site = site;
    this.hosts = hosts;
  }

  /**
   * Starts a console.
   *
   * @param address where to listen; null means the loopback interface, on the default port or, if
   *     that is taken, on any other
   * @param hosts the names by which browsers may reach it, beside IP addresses and localhost
   */
  public static ConsoleServer start(
      ConsoleSite site, @Nullable InetSocketAddress address, Collection<String> hosts)
      throws IOException {
    ConsoleServer server = new ConsoleServer(site, hosts);
    try {
      if (address != null) {
        server.listen(address.getHostString(), address.getPort());
      } else {
        server.listenOnLoopback();
      }
      return server;
    } catch (IOException e) {
      server.close();
      throw e;
    }
  }

  /** The address to open in a browser on this host. */
  public String url() {
    return url;
  }

  private void listenOnLoopback() throws IOException {
    try {
      listen("127.0.0.1", DEFAULT_PORT);
    } catch (IOException taken) {
      listen("127.0.0.1", 0);
    }
  }

  private void listen(String host, int port) throws IOException {
    String failure = "the console cannot listen on " + NetUtil.toSocketAddressString(host, port);
    InetSocketAddress address = new InetSocketAddress(host, port);
    InetAddress resolved = address.getAddress();
    if (resolved == null) {
      throw new IOException(failure + ": there is no such host");
    }
    ChannelFuture binding =
        new ServerBootstrap()
            .group(network)
            .channel(NioServerSocketChannel.class)
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childHandler(new Acceptor())
            .bind(address)
            .awaitUninterruptibly();
    if (!binding.isSuccess()) {
      throw new IOException(failure + ": " + binding.cause().getMessage(), binding.cause());
    }
    int bound = ((InetSocketAddress) binding.channel().localAddress()).getPort();
    String shown = resolved.isAnyLocalAddress() ? "localhost" : host;
    url = "http://" + NetUtil.toSocketAddressString(shown, bound) + "/";
  }

  private final class Acceptor extends ChannelInitializer<SocketChannel> {
    @Override
    protected void initChannel(SocketChannel connection) {
      if (!connections.takeUntilClosed(connection)) {
        drop(connection);
        return;
      }

      Routes known = routes;
      if (known == null) {
        known = new Routes(site, new SiteGuard(hosts));
        routes = known;
      }
      known.attachTo(connection.pipeline());
    }
  }

  static void drop(Channel connection) {
    ChannelFuture unused = connection.close();
  }

  @Override
  public void close() {
    network.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
    Routes known = routes;
    if (known != null) {
      known.close();
    }
  }
}
