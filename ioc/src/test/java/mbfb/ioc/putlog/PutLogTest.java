package mbfb.ioc.putlog;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import mbfb.db.Database;
import mbfb.db.core.Client;
import mbfb.db.load.AccessRules;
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

class PutLogTest {
  private static final Client CLIENT = new Client("ann", "console1", "127.0.0.1");

  @TempDir Path folder;
  private Database database;

  @BeforeEach
  void load() throws Exception {
    Path file =
        Files.writeString(
            folder.resolve("a.db"),
            "record(stringout, s) {} record(aao, w) { field(FTVL, LONG) field(NELM, 100) }");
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
    try (RotatingFile file = new RotatingFile(logs, "1 KB")) {
      for (int line = 0; line < 300; line++) {
        file.write("line " + line + " ".repeat(100));
        file.flush();
      }
    }

    assertThat(logs.toFile().list()).hasSize(11).contains("puts.log", "puts.log.1", "puts.log.10");
    assertThat(logs.resolve("puts.log"))
        .content()
        .startsWith("# mbfb-put-log 1\n")
        .contains("line 299");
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
