package mbfb.ioc.putlog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import mbfb.db.Database;
import mbfb.db.core.Client;
import mbfb.db.load.AccessRules;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientSession;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.ServedDatabase.Policy;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PutLogTest {
  private static final Client CLIENT = new Client("ann", "console1", "127.0.0.1");

  @TempDir Path folder;
  private Database database;

  @BeforeEach
  void load() throws Exception {
    Path file =
        Files.writeString(
            folder.resolve("a.db"),
            "record(ao, a) {} record(stringout, s) {} record(aao, w) { field(FTVL, LONG) field(NELM, 100) }");
    database =
        Database.builder(Map.of(), (name, monitored, listener) -> null)
            .load(file, Map.of())
            .build();
  }

  @AfterEach
  void close() {
    database.close();
  }

  @Test
  void noTextOfAClientCanForgeALineOrAField() throws Exception {
    Client forger =
        new Client(
            "x\" pv=\"y\n2026 user=\"root", "\u001b[2J\u00e2\u0080\u00a8${env:HOME}", "127.0.0.1");
    try (PutLog log = PutLog.to(new RotatingFile(folder))) {
      assertThat(put(log, forger, "s", Value.of("a\r\nb%n")))
          .isCompletedWithValue(Optional.empty());
    }

    assertThat(entries())
        .containsExactly(
            "user=\"x\\\" pv=\\\"y\\x0a2026 user=\\\"root\" host=\"\\x1b[2J\\xe2\\x80\\xa8${env:HOME}\" from=127.0.0.1 pv=\"s\" old=\"\" new=\"a\\x0d\\x0ab%n\"");
  }

  @Test
  void refusalsAreAlwaysLoggedAndPutsOnlyIfTrapped() throws Exception {
    Path rules =
        Files.writeString(
            folder.resolve("a.acf"),
            "UAG(staff) {ann} ASG(DEFAULT) { RULE(1, READ) RULE(1, WRITE) { UAG(staff) } }");
    database.access().apply(AccessRules.read(rules, Map.of()));
    try (PutLog log = PutLog.to(new RotatingFile(folder))) {
      put(log, CLIENT, "w", Value.of(Elements.of(new int[20]))).join();
      put(log, new Client("guest", "console1", "127.0.0.1"), "w", Value.of(7)).join();
      put(log, CLIENT, "s.SCAN", Value.of("often")).join();
    }

    assertThat(entries()).hasSize(2);
    assertThat(entries().get(0))
        .endsWith(
            "pv=\"w\" old=["
                + "0, ".repeat(16)
                + "... 20 in all] new=7 refused=\"no write access\"");
    assertThat(entries().get(1))
        .contains("pv=\"s.SCAN\" old=0 new=\"often\" refused=\"\\\"often\\\" is none of");
  }

  @Test
  void oldFilesAreRotatedAndTheOldestDropped() throws Exception {
    Path logs = Files.createDirectory(folder.resolve("100% of logs"));
    RotatingFile file = new RotatingFile(logs, 1024);
    for (int line = 0; line < 305; line++) {
      file.write(UTF_8.encode("line " + line + " ".repeat(100) + "\n"));
    }

    assertThat(logs.toFile().list()).hasSize(11).contains("puts.log", "puts.log.1", "puts.log.10");
    assertThat(logs.resolve("puts.log"))
        .content()
        .startsWith("# mbfb-put-log 1\n")
        .contains("line 304");
    assertThat(logs.resolve("puts.log.1")).content().contains("line 290", "line 299");
    assertThat(logs.resolve("puts.log.10")).content().contains("line 200", "line 209");
  }

  @Test
  void numbersAndTimesAreWrittenInFull() throws Exception {
    Instant before = Instant.now().truncatedTo(ChronoUnit.MILLIS);
    try (PutLog log = PutLog.to(new RotatingFile(folder))) {
      for (double number : new double[] {5, -0.0, 0.1 + 0.2, 1e21, Double.NaN}) {
        put(log, CLIENT, "a", Value.of(number)).join();
      }
      put(log, CLIENT, "a", Value.of(Long.MIN_VALUE)).join();
      put(log, CLIENT, "a", new Value().set(DataType.UINT64, -1)).join();
    }

    assertThat(newValues())
        .containsExactly(
            "5.0",
            "-0.0",
            "0.30000000000000004",
            "1.0E21",
            "NaN",
            "-9223372036854775808",
            "18446744073709551615");
    String last = Files.readAllLines(folder.resolve("puts.log")).get(7);
    assertThat(OffsetDateTime.parse(last.split(" ", 2)[0]).toInstant())
        .isBetween(before, Instant.now());
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 10, 17, 18, 1000})
  void aFullDiskCutsNoLineAndEveryPutIsLoggedOrCounted(int freeBytes) throws Exception {
    AtomicLong room = new AtomicLong(freeBytes);
    Semaphore failures = new Semaphore(0);
    RotatingFile file = onSmallDisk(room, failures);
    int puts = 5000;
    try (PutLog log = PutLog.to(file, 2)) {
      for (int i = 0; i < puts; i++) {
        put(log, CLIENT, "a", Value.of(i)).join();
      }
      failures.acquire();
      room.set(Long.MAX_VALUE);
    }

    int next = 0;
    int gaps = 0;
    for (String entry : entries()) {
      if (entry.startsWith("lost=")) {
        next += Integer.parseInt(entry.substring("lost=".length()));
        gaps++;
      } else {
        assertThat(entry).matches("user=\"ann\" \\S+ \\S+ pv=\"a\" old=\\S+ new=" + next++);
      }
    }
    assertThat(next).isEqualTo(puts);
    assertThat(gaps).isPositive();
  }

  @Test
  void aLineThatAPowerCutLeftUnfinishedIsNotJoinedToTheNext() throws Exception {
    Files.writeString(folder.resolve("puts.log"), "# mbfb-put-log 1\n2026-03-04T17");
    try (PutLog log = PutLog.to(new RotatingFile(folder))) {
      put(log, CLIENT, "a", Value.of(1)).join();
    }

    assertThat(entries()).hasSize(2).startsWith("2026-03-04T17");
    assertThat(entries().get(1)).startsWith("user=");
  }

  @Test
  void aDeletedFileIsBegunAgain() throws Exception {
    try (PutLog log = PutLog.to(new RotatingFile(folder))) {
      Files.delete(folder.resolve("puts.log"));
      put(log, CLIENT, "a", Value.of(1)).join();
    }

    assertThat(newValues()).containsExactly("1");
  }

  /** As on a real disk, the write that fills it is short, and the next one fails. */
  private RotatingFile onSmallDisk(AtomicLong room, Semaphore failures) throws IOException {
    class SmallDisk implements InvocationHandler {
      private final SeekableByteChannel real;

      SmallDisk(SeekableByteChannel real) {
        this.real = real;
      }

      @Override
      public Object invoke(Object proxy, Method method, Object[] arguments) throws Exception {
        if (!method.getName().equals("write")) {
          return method.invoke(real, arguments);
        }
        ByteBuffer bytes = (ByteBuffer) arguments[0];
        int fitting = (int) Math.min(bytes.remaining(), room.get() - real.size());
        if (fitting == 0) {
          failures.release();
          throw new IOException("No space left on device");
        }
        int written = real.write(bytes.slice().limit(fitting));
        bytes.position(bytes.position() + written);
        return written;
      }
    }
    RotatingFile file =
        new RotatingFile(folder) {
          @Override
          SeekableByteChannel open(Path path) throws IOException {
            return (SeekableByteChannel)
                Proxy.newProxyInstance(
                    getClass().getClassLoader(),
                    new Class<?>[] {SeekableByteChannel.class},
                    new SmallDisk(super.open(path)));
          }
        };
    failures.drainPermits();
    return file;
  }

  private List<String> newValues() throws IOException {
    return entries().stream().map(entry -> entry.replaceFirst(".* new=", "")).toList();
  }

  private CompletableFuture<Optional<String>> put(PutLog log, Client client, String pv, Value value)
      throws ValueException {
    ServedDatabase served =
        new ServedDatabase(database, log, Policy.ACCESS_RULES, new ConnectedClients("test"));
    try (ClientSession session = served.connect(client)) {
      return session.open(pv).putWithCallback(value);
    }
  }

  private List<String> entries() throws IOException {
    List<String> lines = Files.readAllLines(folder.resolve("puts.log"));
    assertThat(lines.get(0)).isEqualTo("# mbfb-put-log 1");
    return lines.stream()
        .skip(1)
        .map(line -> line.replaceFirst("^\\d{4}-\\d\\d-\\d\\dT[\\d:.]{12}(Z|[-+][\\d:]{5}) ", ""))
        .toList();
  }
}
