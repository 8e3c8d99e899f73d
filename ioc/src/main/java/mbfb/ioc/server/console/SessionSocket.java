package mbfb.ioc.server.console;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PingWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PongWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketCloseStatus;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrameAggregator;
import io.netty.handler.codec.http.websocketx.WebSocketHandshakeException;
import io.netty.handler.codec.http.websocketx.WebSocketServerHandshaker13;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * Carries a session over a WebSocket, between the network thread and the thread that runs the
 * sessions.
 */
final class SessionSocket extends SimpleChannelInboundHandler<WebSocketFrame>
    implements Session.Peer {
  static final String PATH = "/socket";
  private static final Logger LOG = LogManager.getLogger(SessionSocket.class);

  private final Channel connection;
  private final ScheduledExecutorService sessionThread;
  private final Session session;

  /** Messages that the session has not dealt with yet. Only the network thread uses it. */
  private int waiting;

  private SessionSocket(
      Channel connection,
      ScheduledExecutorService sessionThread,
      Function<Session.Peer, Session> sessions) {
    this.connection = connection;
    this.sessionThread = sessionThread;
    this.session = sessions.apply(this);
  }

  /** Upgrades the connection, and replaces the handler of {@code context}. */
  static void open(
      ChannelHandlerContext context,
      FullHttpRequest request,
      ScheduledExecutorService sessionThread,
      Function<Session.Peer, Session> sessions) {
    Channel connection = context.channel();
    try {
      new WebSocketServerHandshaker13(PATH, null, false, Request.LONGEST)
          .handshake(connection, request)
          .addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
    } catch (WebSocketHandshakeException e) {
      Reply.refusal(HttpResponseStatus.BAD_REQUEST, "This is a WebSocket.").sendTo(connection);
      return;
    }
    SessionSocket socket = new SessionSocket(connection, sessionThread, sessions);
    context
        .pipeline()
        .addLast(new WebSocketFrameAggregator(Request.LONGEST), socket)
        .remove(context.handler());
    socket.start();
  }

  private void start() {
    sessionThread.execute(() -> guarded(session::start));
    Future<?> ticks =
        sessionThread.scheduleWithFixedDelay(
            () -> guarded(session::tick), 0, Session.TICK_MILLIS, TimeUnit.MILLISECONDS);
    connection
        .closeFuture()
        .addListener(
            closed -> {
              ticks.cancel(false);
              sessionThread.execute(session::close);
            });
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, WebSocketFrame frame) {
    if (frame instanceof TextWebSocketFrame text) {
      handOver(text.text());
    } else if (frame instanceof PingWebSocketFrame) {
      if (connection.isWritable()) {
        send(new PongWebSocketFrame(frame.content().retain()));
      }
    } else if (frame instanceof CloseWebSocketFrame) {
      end(WebSocketCloseStatus.NORMAL_CLOSURE, "");
    } else if (frame instanceof BinaryWebSocketFrame) {
      refuse("a message must be text");
    }
  }

  /** Reads no more until the session has caught up, so that a flood stays in the browser. */
  private void handOver(String message) {
    waiting++;
    connection.config().setAutoRead(false);
    sessionThread.execute(
        () -> {
          guarded(() -> session.receive(message));
          if (connection.isActive()) {
            connection.eventLoop().execute(() -> connection.config().setAutoRead(--waiting == 0));
          }
        });
  }

  private void guarded(Runnable work) {
    try {
      work.run();
    } catch (RuntimeException | Error e) {
      if (connection.isActive()) {
        LOG.error("A console session failed", e);
        ConsoleServer.drop(connection);
      }
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    LOG.debug("A connection to the console failed", cause);
    ConsoleServer.drop(connection);
  }

  @Override
  public boolean hasRoom() {
    return connection.isWritable();
  }

  @Override
  public void sendText(String json) {
    send(new TextWebSocketFrame(json));
  }

  @Override
  public void sendBinary(byte[] message) {
    send(new BinaryWebSocketFrame(Unpooled.wrappedBuffer(message)));
  }

  @Override
  public void refuse(String reason) {
    end(WebSocketCloseStatus.POLICY_VIOLATION, reason);
  }

  private void end(WebSocketCloseStatus status, String reason) {
    send(new CloseWebSocketFrame(status, reason));
    ConsoleServer.drop(connection);
  }

  private void send(WebSocketFrame frame) {
    ChannelFuture unused = connection.writeAndFlush(frame);
  }
}
