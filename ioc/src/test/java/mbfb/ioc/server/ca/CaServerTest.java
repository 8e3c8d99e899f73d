package mbfb.ioc.server.ca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mbfb.ioc.e2e.Loopback;
import mbfb.ioc.server.Beacons;
import mbfb.ioc.server.SearchSockets.Route;
import mbfb.ioc.server.WireArrays;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Searches, beacons and ports, on real loopback sockets. */
class CaServerTest {
  private static final InetAddress LOCAL = InetAddress.getLoopbackAddress();
  private static final Message VERSION = Message.of(0, 1, 13, 42, 0);

  private final Loopback loopback = Loopback.allocate();
  private ServedRecords records;
  private DatagramSocket client;

  @BeforeEach
  void load(@TempDir Path folder) throws Exception {
    records = new ServedRecords(folder);
    client = new DatagramSocket(0, LOCAL);
    client.setSoTimeout(60_000);
  }

  @AfterEach
  void close() {
    client.close();
    records.close();
  }

  @Test
  void hitsShareDatagramsThatRepeatTheSequenceNumber() throws Exception {
    try (CaServer server = start(Map.of())) {
      Stream<Message> searches =
          IntStream.range(0, 100).mapToObj(id -> search(id % 2 == 0 ? "a" : "nope", id));
      send(client, Stream.concat(Stream.of(VERSION), searches).toArray(Message[]::new));

      List<Message> first = receive(client);
      assertThat(first).hasSize(43);
      assertThat(first.get(0).header()).isEqualTo("0 type=1 count=13 42 0");
      assertThat(first.get(2).header() + " " + first.get(2).hex())
          .isEqualTo("6 type=" + server.tcpPort() + " count=0 -1 2 000d000000000000");
      assertThat(receive(client))
          .extracting(Message::second)
          .containsExactly(0, 84, 86, 88, 90, 92, 94, 96, 98);
    }
  }

  @Test
  void aDatagramEndsAtWhatIsNoSearchAndOldClientsGetNoPrefix() throws Exception {
    try (CaServer server = start(Map.of())) {
      send(client, search("a", 1));
      send(client, VERSION, Message.of(23, 0, 0, 0, 0), search("a", 2));
      send(client, Message.of(0, 0, 10, 0, 0), search("a", 3));

      assertThat(receive(client))
          .extracting(Message::header)
          .containsExactly("6 type=" + server.tcpPort() + " count=0 -1 3");
    }
  }

  @Test
  void anIgnoredHostGetsNoAnswer() throws Exception {
    try (CaServer server = start(Map.of("EPICS_CAS_IGNORE_ADDR_LIST", "127.0.0.2"));
        DatagramSocket ignored =
            new DatagramSocket(0, InetAddress.getByAddress(new byte[] {127, 0, 0, 2}))) {
      send(ignored, VERSION, search("a", 1));
      send(client, VERSION, search("a", 2));

      assertThat(receive(client).get(1).type()).isEqualTo(server.tcpPort());
      ignored.setSoTimeout(1);
      assertThatThrownBy(() -> receive(ignored)).isInstanceOf(SocketTimeoutException.class);
    }
  }

  @Test
  void beaconsCountUpAndNameTheTcpPort() throws Exception {
    try (CaServer server =
        start(
            Map.of(
                "EPICS_CAS_BEACON_PORT",
                "" + client.getLocalPort(),
                "EPICS_CAS_BEACON_PERIOD",
                "0.05"))) {
      for (int counter = 0; counter < 5; counter++) {
        assertThat(receive(client))
            .extracting(Message::header)
            .containsExactly("13 type=13 count=" + server.tcpPort() + " " + counter + " 0");
      }
    }
  }

  @Test
  void theGapBetweenBeaconsDoublesUpToThePeriodAndIsShortAgainAfterAChange() {
    EmbeddedChannel socket = new EmbeddedChannel();
    socket.freezeTime();
    Beacons beacons = CaServer.beacons(socket.eventLoop(), 5064, Duration.ofMillis(200));
    List<Route> routes = List.of(new Route(socket, new InetSocketAddress(LOCAL, 5065)));
    List<Integer> times = new ArrayList<>();
    for (int millis = 0; millis <= 950; millis++) {
      if (millis == 0 || millis == 800) {
        beacons.announce(routes);
      }
      socket.runPendingTasks();
      if (socket.releaseOutbound()) {
        times.add(millis);
      }
      socket.advanceTimeBy(1, TimeUnit.MILLISECONDS);
    }

    assertThat(times).containsExactly(0, 20, 60, 140, 300, 500, 700, 800, 820, 860, 940);
  }

  @Test
  void aSecondServerSharesTheSearchPortAndTakesAnotherForCircuits() throws Exception {
    try (CaServer first = start(Map.of());
        CaServer second = start(Map.of());
        Socket circuit = new Socket(LOCAL, second.tcpPort())) {
      assertThat(first.tcpPort()).isEqualTo(loopback.serverPort()).isNotEqualTo(second.tcpPort());
      assertThat(circuit.getInputStream().readNBytes(16))
          .isEqualTo(Message.join(Message.of(0, 0, 13, 0, 0)));
      send(client, VERSION, search("a", 1));
      assertThat(receive(client).get(1).type()).isIn(first.tcpPort(), second.tcpPort());
    }
  }

  private CaServer start(Map<String, String> extra) throws IOException {
    Map<String, String> variables = new HashMap<>(loopback.variables());
    variables.putAll(extra);
    return CaServer.start(
        records.served(), CaSettings.fromEnvironment(variables, false), new WireArrays());
  }

  private static Message search(String name, int id) {
    return Message.of(6, 10, 13, id, id, Message.text(name));
  }

  private void send(DatagramSocket socket, Message... messages) throws IOException {
    byte[] bytes = Message.join(messages);
    socket.send(new DatagramPacket(bytes, bytes.length, LOCAL, loopback.serverPort()));
  }

  private static List<Message> receive(DatagramSocket socket) throws IOException {
    DatagramPacket packet = new DatagramPacket(new byte[4096], 4096);
    socket.receive(packet);
    return Message.split(Unpooled.wrappedBuffer(packet.getData(), 0, packet.getLength()));
  }
}
