package mbfb.ioc.server.ca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.management.UnixOperatingSystemMXBean;
import io.netty.buffer.PooledByteBufAllocator;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mbfb.db.Database;
import mbfb.db.value.Value;
import mbfb.ioc.e2e.Loopback;
import mbfb.ioc.putlog.PutLog;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.ServedDatabase.Policy;
import mbfb.ioc.server.WireArrays;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Many clients, and clients that come and vanish, on a server in this process. */
class LoadTest {
  private static final int DELAYED_RECORDS = 10_000;
  private static final Loopback PORTS = Loopback.allocate();
  private static Database database;
  private static final ConnectedClients CLIENTS = new ConnectedClients("Channel Access");
  private static CaServer server;

  @BeforeAll
  static void start(@TempDir Path folder) throws Exception {
    String delayed =
        IntStream.range(0, DELAYED_RECORDS)
            .mapToObj(
                "record(calcout, d%d) { field(CALC, A) field(ODLY, 0.2) field(FLNK, done) }\n"
                    ::formatted)
            .collect(Collectors.joining());
    Path file =
        Files.writeString(
            folder.resolve("load.db"),
            delayed + "record(ao, a) {} record(calc, done) { field(CALC, \"VAL+1\") }");
    database =
        Database.builder(Map.of(), (name, monitored, listener) -> null)
            .load(file, Map.of())
            .build();
    database.start();
    server =
        CaServer.start(
            new ServedDatabase(database, PutLog.OFF, Policy.ACCESS_RULES, CLIENTS),
            CaSettings.fromEnvironment(PORTS.variables(), true),
            new WireArrays());
  }

  @AfterAll
  static void stop() {
    server.close();
    database.close();
  }

  @Test
  void aThousandClientsAllSeeAChange() throws Exception {
    List<RawClient> clients = new ArrayList<>();
    try {
      for (int i = 0; i < 1000; i++) {
        RawClient client = new RawClient(server.tcpPort());
        clients.add(client);
        client.send(Wire.subscription(client.open("a"), i, 1));
        client.next(1);
      }
      database.open("a").put(Value.of(12.5));

      for (RawClient client : clients) {
        assertThat(client.next(1).payload().getDouble()).isEqualTo(12.5);
      }
    } finally {
      for (RawClient client : clients) {
        client.close();
      }
    }
  }

  @Test
  void tenThousandPutCallbacksInFlightAllComplete() throws Exception {
    try (RawClient client = new RawClient(server.tcpPort())) {
      Message[] puts = new Message[DELAYED_RECORDS];
      for (int i = 0; i < puts.length; i++) {
        puts[i] = Message.of(19, 6, 1, client.open("d" + i + ".A"), i, Message.doubles(i));
      }
      client.send(puts);

      BitSet succeeded = new BitSet();
      for (int i = 0; i < puts.length; i++) {
        Message answer = client.next(19);
        succeeded.set(answer.second(), answer.first() == 1);
      }
      assertThat(succeeded.cardinality()).isEqualTo(DELAYED_RECORDS);
      assertThat(client.get(client.open("done"))).isEqualTo(DELAYED_RECORDS);
    }
  }

  /** Leaking 8 bytes a search, or 40 a connection, would exceed the margin. */
  @Test
  void unknownNamesAndVanishingClientsLeaveNothingBehind() throws Exception {
    searchForUnknownNames(10_000);
    connectAndVanish(2_000);
    Resources before = Resources.now();

    searchForUnknownNames(200_000);
    connectAndVanish(30_000);

    Resources after = Resources.now();
    assertThat(after.heap()).isLessThan(before.heap() + 1_000_000);
    assertThat(after.direct())
        .isLessThanOrEqualTo(before.direct() + PooledByteBufAllocator.DEFAULT.metric().chunkSize());
    assertThat(after.threads()).isLessThanOrEqualTo(before.threads());
    assertThat(after.descriptors()).isLessThanOrEqualTo(before.descriptors() + 4);
  }

  private record Resources(long heap, long direct, int threads, long descriptors) {
    static Resources now() {
      await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () ->
                  CLIENTS.list().isEmpty()
                      && CLIENTS.channelCount() == 0
                      && CLIENTS.subscriptionCount() == 0);
      System.gc();
      return new Resources(
          ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed(),
          PooledByteBufAllocator.DEFAULT.metric().usedDirectMemory(),
          (int)
              Thread.getAllStackTraces().keySet().stream()
                  .filter(thread -> thread.getName().matches("(ca|db)-.*"))
                  .count(),
          ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
              ? unix.getOpenFileDescriptorCount()
              : 0);
    }
  }

  /** Each datagram ends with a known name, whose answer shows that all before it were looked up. */
  private static void searchForUnknownNames(int count) throws IOException {
    int perDatagram = 500;
    try (DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      socket.setSoTimeout(60_000);
      for (int first = 0; first < count; first += perDatagram) {
        Stream<Message> searches =
            IntStream.rangeClosed(first, first + perDatagram)
                .mapToObj(id -> Message.of(6, 5, 13, id, id, Message.text("unknown:" + id)));
        Message[] messages = searches.toArray(Message[]::new);
        messages[0] = Message.of(0, 0, 13, 0, 0);
        byte[] bytes =
            Message.join(
                Stream.concat(
                        Stream.of(messages),
                        Stream.of(Message.of(6, 5, 13, -1, -1, Message.text("a"))))
                    .toArray(Message[]::new));
        socket.send(
            new DatagramPacket(
                bytes, bytes.length, InetAddress.getLoopbackAddress(), PORTS.serverPort()));
        DatagramPacket reply = new DatagramPacket(new byte[1024], 1024);
        socket.receive(reply);
        assertThat(reply.getLength()).isEqualTo(40);
      }
    }
  }

  private static void connectAndVanish(int count) throws IOException {
    byte[] subscribe =
        Message.join(Message.of(18, 0, 0, 1, 13, Message.text("a")), Wire.subscription(0, 1, 1));
    RawClient[] group = new RawClient[50];
    for (int done = 0; done < count; done += group.length) {
      for (int i = 0; i < group.length; i++) {
        group[i] = new RawClient(server.tcpPort());
        group[i].send(subscribe);
      }
      for (RawClient client : group) {
        client.next(1);
        client.close();
      }
    }
  }
}
