package mbfb.ioc.server.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandler;
import io.netty.channel.DefaultFileRegion;
import io.netty.channel.FileRegion;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.timeout.ReadTimeoutHandler;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

/** The answer to an HTTP request. Each ends its connection, so requests cannot pile up. */
final class Reply {
  /** Nothing but the console's own files may load, and no script may turn text into markup. */
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
          + " base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
          + " require-trusted-types-for 'script'";

  private static final String BINARY = "application/octet-stream";

  /** A download that takes longer than this is cut off, so that it frees its place. */
  private static final int DOWNLOAD_MINUTES = 30;

  private final HttpResponse response;

  /** A buffer, or a region of a file. */
  private final Object body;

  private Reply(HttpResponseStatus status, String type, byte[] body) {
    this(status, type, Unpooled.wrappedBuffer(body), body.length);
  }

  private Reply(HttpResponseStatus status, String type, Object body, long length) {
    this.body = body;
    response = new DefaultHttpResponse(HttpVersion.HTTP_1_1, status);
    response
        .headers()
        .set("Content-Type", type)
        .set("Content-Length", length)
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
    return of(BINARY, body).named(name);
  }

  /** A file to save, which may be larger than the heap. Its name must need no quoting. */
  static Reply download(Path file) throws IOException {
    FileChannel content = FileChannel.open(file);
    FileRegion region = new DefaultFileRegion(content, 0, content.size());
    return new Reply(HttpResponseStatus.OK, BINARY, region, region.count())
        .named(String.valueOf(file.getFileName()));
  }

  private Reply named(String name) {
    response.headers().set("Content-Disposition", "attachment; filename=\"" + name + '"');
    return this;
  }

  static Reply refusal(HttpResponseStatus status, String reason) {
    return new Reply(status, "text/plain; charset=utf-8", (reason + "\n").getBytes(UTF_8));
  }

  static Reply notFound() {
    return refusal(HttpResponseStatus.NOT_FOUND, "There is no such page.");
  }

  void sendTo(Channel connection) {
    ChannelHandler idle = connection.pipeline().get(ReadTimeoutHandler.class);
    if (body instanceof FileRegion && idle != null) {
      connection
          .pipeline()
          .replace(idle, null, new ReadTimeoutHandler(DOWNLOAD_MINUTES, TimeUnit.MINUTES));
    }
    connection.write(response).addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
    connection.write(body).addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
    connection
        .writeAndFlush(LastHttpContent.EMPTY_LAST_CONTENT)
        .addListener(ChannelFutureListener.CLOSE);
  }
}
