package mbfb.ioc.server.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;

/** The answer to an HTTP request. Each ends its connection, so requests cannot pile up. */
final class Reply {
  /** Nothing but the console's own files may load, and no script may turn text into markup. */
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
          + " base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
          + " require-trusted-types-for 'script'";

  private final FullHttpResponse response;

  private Reply(HttpResponseStatus status, String type, byte[] body) {
    response =
        new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, status, Unpooled.wrappedBuffer(body));
    response
        .headers()
        .set("Content-Type", type)
        .setInt("Content-Length", body.length)
        .set("Connection", "close")
        .set("Cache-Control", "no-store")
        .set("Content-Security-Policy", POLICY)
        .set("Cross-Origin-Resource-Policy", "same-origin")
        .set("Referrer-Policy", "same-origin")
        .set("X-Content-Type-Options", "nosniff");
  }

  static Reply of(String type, byte[] body) {
    return new Reply(HttpResponseStatus.OK, type, body);
  }

  /** A file to save; {@code name} must need no quoting. */
  static Reply download(String name, byte[] body) {
    Reply reply = of("application/octet-stream", body);
    reply.response.headers().set("Content-Disposition", "attachment; filename=\"" + name + '"');
    return reply;
  }

  static Reply refusal(HttpResponseStatus status, String reason) {
    return new Reply(status, "text/plain; charset=utf-8", (reason + "\n").getBytes(UTF_8));
  }

  static Reply notFound() {
    return refusal(HttpResponseStatus.NOT_FOUND, "There is no such page.");
  }

  void sendTo(Channel connection) {
    connection.writeAndFlush(response).addListener(ChannelFutureListener.CLOSE);
  }
}
