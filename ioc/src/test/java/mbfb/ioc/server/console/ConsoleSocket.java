package mbfb.ioc.server.console;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import mbfb.ioc.e2e.Program;
import org.awaitility.Awaitility;

/** A browser's side of the WebSocket, which takes every batch and keeps all the text. */
public final class ConsoleSocket implements WebSocket.Listener, AutoCloseable {
  public static final HttpClient HTTP =
      HttpClient.newBuilder()
          .proxy(HttpClient.Builder.NO_PROXY)
          .version(HttpClient.Version.HTTP_1_1)
          .build();

  private final CompletableFuture<String> end = new CompletableFuture<>();
  private final WebSocket socket;
  private volatile String received = "";

  public ConsoleSocket(String url) {
    socket =
        HTTP.newWebSocketBuilder()
            .header("Origin", url.substring(0, url.length() - 1))
            .buildAsync(URI.create(url.replace("http", "ws") + "socket"), this)
            .join();
  }

  @Override
  public synchronized CompletionStage<?> onText(WebSocket from, CharSequence text, boolean last) {
    received += text;
    from.request(1);
    return null;
  }

  @Override
  public CompletionStage<?> onClose(WebSocket from, int code, String reason) {
    end.complete(code + " " + reason);
    return null;
  }

  @Override
  public void onError(WebSocket from, Throwable error) {
    end.complete(error.toString());
  }

  /** Sends JSON in which single quotes stand for double ones. */
  public void send(String json) {
    socket.sendText(json.replace('\'', '"'), true).join();
  }

  public void await(String json) {
    Awaitility.await(json)
        .atMost(Program.PATIENCE)
        .until(
            () -> {
              send("{'op':'next'}");
              return received.contains(json.replace('\'', '"'));
            });
  }

  /** The closing code and reason. */
  String awaitEnd() throws Exception {
    return end.get(Program.PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }

  @Override
  public void close() {
    socket.abort();
  }
}
