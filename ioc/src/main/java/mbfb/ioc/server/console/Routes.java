package mbfb.ioc.server.console;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.FORBIDDEN;
import static io.netty.handler.codec.http.HttpResponseStatus.INTERNAL_SERVER_ERROR;
import static io.netty.handler.codec.http.HttpResponseStatus.METHOD_NOT_ALLOWED;
import static io.netty.handler.codec.http.HttpResponseStatus.SERVICE_UNAVAILABLE;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.timeout.ReadTimeoutHandler;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import mbfb.db.core.Client;
import mbfb.ioc.server.ClientSession;
import mbfb.ioc.server.Quota;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** Checks each HTTP request, and hands it to the pages, the downloads or a session. */
final class Routes implements AutoCloseable {
  static final int MAX_SESSIONS = 64;
  private static final int MAX_DOWNLOADS = 4;
  private static final int IDLE_TIMEOUT_SECONDS = 120;
  private static final Logger LOG = LogManager.getLogger(Routes.class);

  private final ScheduledExecutorService sessionThread =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("console-work", true));
  private final ExecutorService fileThread =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("console-files", true));
  private final Quota sessions = new Quota(MAX_SESSIONS);
  private final Quota downloads = new Quota(MAX_DOWNLOADS);
  private final ConsoleSite site;
  private final SiteGuard guard;
  private final Catalogue catalogue;
  private final PastMeasurements measurements;

  Routes(ConsoleSite site, SiteGuard guard) {
    this.site = site;
    this.guard = guard;
    this.catalogue = new Catalogue(site);
    this.measurements = new PastMeasurements(site.measurements());
  }

  void attachTo(ChannelPipeline pipeline) {
    pipeline.addLast(
        new ReadTimeoutHandler(IDLE_TIMEOUT_SECONDS),
        new HttpServerCodec(),
        new HttpObjectAggregator(0, true),
        new FirstRequest());
  }

  private final class FirstRequest extends SimpleChannelInboundHandler<FullHttpRequest> {
    private boolean seen;

    @Override
    protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
      if (!seen) {
        seen = true;
        route(context, request);
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      LOG.debug("A connection to the console failed", cause);
      ConsoleServer.drop(context.channel());
    }
  }

  private void route(ChannelHandlerContext context, FullHttpRequest request) {
    Channel connection = context.channel();
    HttpHeaders headers = request.headers();
    String path = request.uri().replaceFirst("\\?.*", "");
    Client client =
        ConsoleSite.clientAt(
            NetUtil.toAddressString(((InetSocketAddress) connection.remoteAddress()).getAddress()));
    if (request.decoderResult().isFailure()) {
      Reply.refusal(BAD_REQUEST, "The request is malformed or too long.").sendTo(connection);
    } else if (!guard.knowsHost(headers)) {
      Reply.refusal(FORBIDDEN, "Use the IOC's IP address, or add this name to hosts in [console].")
          .sendTo(connection);
    } else if (!request.method().equals(HttpMethod.GET)) {
      Reply.refusal(METHOD_NOT_ALLOWED, "The console takes only GET.").sendTo(connection);
    } else if (isForeign(path, headers)) {
      Reply.refusal(FORBIDDEN, "Only the console's own pages may ask for this.").sendTo(connection);
    } else if (path.equals(SessionSocket.PATH)) {
      if (admit(connection, sessions, "browsers")) {
        SessionSocket.open(
            context, request, sessionThread, peer -> new Session(site, catalogue, client, peer));
      }
    } else if (path.startsWith(Downloads.PATH)) {
      if (admit(connection, downloads, "downloads")) {
        answer(connection, () -> download(client, path));
      }
    } else {
      answer(connection, () -> Assets.at(path));
    }
  }

  private Reply download(Client client, String path) throws IOException {
    try (ClientSession session = site.served().connect(client)) {
      return new Downloads(site, session, measurements).at(path);
    }
  }

  /**
   * Whether another site asked for this. Any site may link to the start page, which holds no data.
   */
  private static boolean isForeign(String path, HttpHeaders headers) {
    return path.equals(SessionSocket.PATH)
        ? !SiteGuard.hasOwnOrigin(headers)
        : !path.equals("/") && SiteGuard.isFromAnotherSite(headers);
  }

  private static boolean admit(Channel connection, Quota quota, String what) {
    if (!quota.takeUntilClosed(connection)) {
      Reply.refusal(SERVICE_UNAVAILABLE, "There are too many " + what + ".").sendTo(connection);
      return false;
    }

    return true;
  }

  private void answer(Channel connection, Callable<Reply> source) {
    fileThread.execute(
        () -> {
          try {
            if (connection.isActive()) {
              source.call().sendTo(connection);
            }
          } catch (Exception | Error e) {
            LOG.warn("The console could not serve a file", e);
            String reason = e instanceof IOException ? "read" : "made";
            Reply.refusal(INTERNAL_SERVER_ERROR, "The file could not be " + reason + ".")
                .sendTo(connection);
          }
        });
  }

  @Override
  public void close() {
    sessionThread.shutdown();
    fileThread.shutdown();
  }
}
