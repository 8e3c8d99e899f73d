package mbfb.ioc.server.console;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.ioc.e2e.Program;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every request goes to the test's own server; other hosts are only named in its headers. */
class ConsoleServerTest {
  private static final String UPGRADE =
      "Connection: Upgrade;Upgrade: websocket;Sec-WebSocket-Version: 13;"
          + "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==";

  @TempDir Path folder;
  private SmallSite site;
  private ConsoleServer server;

  @BeforeEach
  void start() throws Exception {
    site = new SmallSite(folder);
    server =
        ConsoleServer.start(
            site.console(true),
            InetSocketAddress.createUnresolved("127.0.0.1", 0),
            List.of("IOC.example"));
  }

  @AfterEach
  void stop() {
    server.close();
    site.close();
  }

  /** Sends a request whose header lines are separated by semicolons. */
  private Socket request(String line, String headers) throws IOException {
    Socket socket =
        new Socket(InetAddress.getLoopbackAddress(), URI.create(server.url()).getPort());
    socket.setSoTimeout((int) Program.PATIENCE.toMillis());
    String text = line + " HTTP/1.1\r\n" + headers.replace(";", "\r\n") + "\r\n\r\n";
    socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    return socket;
  }

  private static int statusOf(Socket socket) throws IOException {
    return Integer.parseInt(
        new String(socket.getInputStream().readNBytes(12), ISO_8859_1).substring(9));
  }

  private int status(String line, String headers) throws IOException {
    try (Socket socket = request(line, headers)) {
      return statusOf(socket);
    }
  }

  private String get(String path) throws IOException {
    try (Socket socket = request("GET " + path, "Host: localhost")) {
      return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
    }
  }

  private Socket upgrade() throws IOException {
    return request("GET /socket", "Host: localhost;Origin: http://localhost;" + UPGRADE);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          200 | GET /                 | Host: 127.0.0.1:8064
          200 | GET /?a=b             | Host: [::1]:8064
          200 | GET /                 | Host: ioc.EXAMPLE
          200 | GET /                 | Host: localhost;Sec-Fetch-Site: cross-site
          200 | GET /uplot.js         | Host: localhost;Sec-Fetch-Site: same-origin
          200 | GET /pages/beam.js    | Host: localhost;Origin: http://localhost
          403 | GET /                 | Host: other.example
          403 | GET /                 | Host: ioc.example.other.example
          403 | GET /                 | Host: 127.0.0.1.other.example
          403 | GET /                 | Accept: text/html
          403 | GET /files/ADC.npz    | Host: localhost;Origin: http://other.example
          403 | GET /files/ADC.npz    | Host: localhost;Sec-Fetch-Site: same-site
          404 | GET /files/ADC.npz    | Host: localhost
          404 | GET /missing.js       | Host: localhost
          404 | GET /../Session.class | Host: localhost
          404 | GET /pages/../main.js | Host: localhost
          405 | POST /                | Host: localhost
          413 | GET /                 | Host: localhost;Content-Length: 2000000000
          400 | GET /socket           | Host: localhost;Origin: http://localhost
          """)
  void answersOnlyItsOwnPages(int expected, String line, String headers) throws IOException {
    assertThat(status(line, headers)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          101 | Host: localhost:81;Origin: http://localhost:81
          101 | Host: ioc.example;Origin: https://ioc.example
          403 | Host: localhost:81;Origin: http://localhost:82
          403 | Host: localhost;Origin: http://other.example
          403 | Host: localhost;Origin: null
          403 | Host: localhost
          403 | Host: other.example;Origin: http://other.example
          """)
  void aWebSocketNeedsTheConsolesOwnOrigin(int expected, String headers) throws IOException {
    assertThat(status("GET /socket", headers + ";" + UPGRADE)).isEqualTo(expected);
  }

  @Test
  void pagesComeWithAStrictPolicy() throws IOException {
    assertThat(get("/"))
        .contains("default-src 'none'", "script-src 'self';", "frame-ancestors 'none'", "nosniff")
        .contains("<!doctype html>")
        .doesNotContain("unsafe-");
    assertThat(get("/" + "a".repeat(5000))).contains(" 400 ");
  }

  @Test
  void servesThePostMortemsAndNoOtherFile() throws Exception {
    String name = "pm-20260304T170607.123Z.npz";
    Files.writeString(folder.resolve(name), "the samples");

    assertThat(get("/files/post-mortem/")).endsWith("[\"" + name + "\"]");
    assertThat(get("/files/post-mortem/" + name)).contains("attachment").endsWith("the samples");
    assertThat(get("/files/post-mortem/site.db")).contains(" 404 ");

    site.applyRules("ASG(DEFAULT) { RULE(1, READ) }  ASG(SECRET) { RULE(1, NONE) }");
    assertThat(get("/files/post-mortem/" + name)).contains(" 403 ", "PM:FILE: no read access");
  }

  @Test
  void aBadOrOversizedMessageEndsItsSocket() throws Exception {
    try (ConsoleSocket browser = new ConsoleSocket(server.url())) {
      browser.send("hello");
      assertThat(browser.awaitEnd()).isEqualTo("1008 a message must be JSON");
    }
    try (Socket socket = upgrade()) {
      assertThat(statusOf(socket)).isEqualTo(101);
      // The header of a masked text frame of 1 GiB.
      socket.getOutputStream().write(new byte[] {-127, -1, 0, 0, 0, 0, 64, 0, 0, 0, 0, 0, 0, 0});
      assertThat(new String(socket.getInputStream().readAllBytes(), ISO_8859_1)).contains("16384");
    }
  }

  @Test
  void aBrowserThatReadsNothingHoldsUpNoOther() throws Exception {
    site.database.open("wave").put(Value.of(Elements.of(new short[16_000])));
    try (Socket stalled = upgrade();
        ConsoleSocket browser = new ConsoleSocket(server.url())) {
      assertThat(statusOf(stalled)).isEqualTo(101);
      browser.send("{'op':'subscribe','id':1,'pv':'count','view':'brief','turns':0}");
      for (int round = 1; round <= 10; round++) {
        for (int i = 0; i < 20; i++) {
          sendFrame(
              stalled,
              "{'op':'subscribe','id':%d,'pv':'wave','view':'trace','turns':0}"
                  .formatted(round * 20 + i));
        }
        sendFrame(stalled, "{'op':'next'}");
        browser.send("{'op':'put','id':2,'pv':'count','value':'" + round + "'}");
        browser.await("'texts':['" + round + "']");
      }
    }
  }

  private static void sendFrame(Socket socket, String json) throws IOException {
    socket.getOutputStream().write(new byte[] {-127, (byte) (128 + json.length()), 0, 0, 0, 0});
    socket.getOutputStream().write(json.replace('\'', '"').getBytes(ISO_8859_1));
  }

  @Test
  void pastTheLimitOnBrowsersOneIsRefusedUntilAnotherLeaves() throws Exception {
    List<Socket> sockets = new ArrayList<>();
    try {
      for (int i = 0; i <= 64; i++) {
        sockets.add(upgrade());
        assertThat(statusOf(sockets.get(i))).isEqualTo(i < 64 ? 101 : 503);
      }
      sockets.get(0).close();
      await()
          .atMost(Program.PATIENCE)
          .until(
              () ->
                  status("GET /socket", "Host: localhost;Origin: http://localhost;" + UPGRADE)
                      == 101);
    } finally {
      for (Socket socket : sockets) {
        socket.close();
      }
    }
  }

  @Test
  void onlyTheDefaultAddressGivesWayWhenItIsTaken() throws IOException {
    try (ConsoleServer first = ConsoleServer.start(site.console(true), null, List.of());
        ConsoleServer second = ConsoleServer.start(site.console(true), null, List.of())) {
      assertThat(second.url()).startsWith("http://127.0.0.1:").isNotEqualTo(first.url());
      int port = URI.create(first.url()).getPort();
      assertThatThrownBy(
              () ->
                  ConsoleServer.start(
                      site.console(true),
                      InetSocketAddress.createUnresolved("127.0.0.1", port),
                      List.of()))
          .hasMessageStartingWith("the console cannot listen on 127.0.0.1:" + port + ": ");
    }
  }
}
