package mbfb.ioc.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import mbfb.db.Database;
import mbfb.db.core.Client;
import mbfb.db.core.SettingAccess;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.device.DeviceSupport;
import mbfb.db.load.AccessRules;
import mbfb.db.value.DataType;
import mbfb.db.value.EventMask;
import mbfb.db.value.Metadata;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.ioc.putlog.PutLog;
import mbfb.ioc.server.ServedDatabase.Policy;
import mbfb.ioc.server.ca.CaPuts;
import mbfb.ioc.server.console.ConsolePuts;
import mbfb.ioc.server.pva.PvaPuts;
import mbfb.ioc.server.shell.ShellPuts;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ClientChannelTest {
  private static final Client ANN = new Client("ann", "console1", "127.0.0.1");

  enum WayIn {
    CA_PUT,
    CA_PUT_CALLBACK,
    PVA_PUT,
    PVA_BLOCKING_PUT,
    CONSOLE,
    SHELL;

    boolean putFails(ServedDatabase served, String pv, String text) {
      return switch (this) {
        case CA_PUT, CA_PUT_CALLBACK -> CaPuts.fails(served, pv, text, this == CA_PUT_CALLBACK);
        case PVA_PUT, PVA_BLOCKING_PUT -> PvaPuts.fails(served, pv, text, this == PVA_BLOCKING_PUT);
        case CONSOLE -> ConsolePuts.fails(served, pv, text);
        case SHELL -> ShellPuts.fails(served, pv, text);
      };
    }
  }

  @TempDir Path folder;
  private final List<String> lines = new CopyOnWriteArrayList<>();
  private final PutLog log = PutLog.to(new LoggedPuts(lines));
  private Database database;
  private DeviceRecord slow;

  @BeforeEach
  void start() throws Exception {
    String records =
        """
        record(stringout, open) { field(VAL, old) }
        record(stringout, guarded) { field(VAL, old) field(ASG, GUARDED) }
        record(stringout, disabled) { field(VAL, old) field(DISP, 1) }
        record(ao, secret) { field(VAL, 42) field(EGU, mA) field(ASG, SECRET) }
        record(ao, slow) { field(DTYP, held) field(OUT, "@") }
        """;
    DeviceSupport held =
        (record, address) -> {
          slow = record;
          return value -> null;
        };
    database =
        Database.builder(Map.of("held", held), (name, monitored, listener) -> null)
            .load(Files.writeString(folder.resolve("a.db"), records), Map.of())
            .build();
    database.start();
    allowSecret("NONE");
  }

  @AfterEach
  void stop() {
    log.close();
    database.close();
  }

  @ParameterizedTest
  @EnumSource
  void everyWayInRefusesAndLogsAlike(WayIn way) throws Exception {
    ServedDatabase served = served(Policy.ACCESS_RULES);
    assertThat(way.putFails(served, "open", "new")).isFalse();
    assertThat(way.putFails(served, "guarded", "new")).isTrue();
    assertThat(way.putFails(served, "disabled", "new")).isTrue();
    assertThat(way.putFails(served, "open.NAME", "new")).isTrue();
    assertThat(way.putFails(served(Policy.READ_ONLY), "open", "newer")).isTrue();
    assertThat(way.putFails(served(Policy.UNRESTRICTED), "guarded", "forced")).isFalse();

    assertThat(logged())
        .containsExactly(
            "pv='open' old='old' new='new'",
            "pv='guarded' old='old' new='new' refused='no write access'",
            "pv='disabled' old='old' new='new' refused='puts are disabled by DISP'",
            "pv='open.NAME' old='open' new='new' refused='the field is read-only'",
            "pv='open' old='new' new='newer' refused='the server is read-only'",
            "pv='guarded' old='old' new='forced'");
    assertThat(SettingAccess.read(database.open("open"))).hasToString("new");
    assertThat(SettingAccess.read(database.open("disabled"))).hasToString("old");
    assertThat(served.clients().channelCount()).isZero();
  }

  @Test
  void acknowledgingNeedsTheRightToWrite() throws Exception {
    ClientSession session = served(Policy.ACCESS_RULES).connect(ANN);
    assertThatThrownBy(() -> session.open("guarded").acknowledge(Value.of(3)))
        .hasMessage("no write access");
    assertThatThrownBy(() -> session.open("guarded").setTransientAcknowledgement(Value.of(0)))
        .hasMessage("no write access");
    session.open("open").setTransientAcknowledgement(Value.of(0));

    assertThat(session.open("guarded").transientAcknowledgement()).isEqualTo(1);
    assertThat(logged())
        .containsExactly(
            "pv='guarded.ACKS' old=0 new=3 refused='no write access'",
            "pv='guarded.ACKT' old=1 new=0 refused='no write access'",
            "pv='open.ACKT' old=1 new=0");
  }

  @Test
  void aPutThatFailsLaterIsLoggedTwiceEvenIfItsClientHasGone() throws Exception {
    CompletableFuture<Optional<String>> outcome;
    try (ClientSession session = served(Policy.ACCESS_RULES).connect(ANN)) {
      outcome = session.open("slow").putWithCallback(Value.of(1));
    }
    slow.complete(DeviceResult.DONE.failing("bus error"));

    assertThat(outcome).isCompletedWithValue(Optional.of("bus error"));
    assertThat(logged())
        .containsExactly("pv='slow' old=0.0 new=1", "pv='slow' old=0.0 new=1 refused='bus error'");
  }

  @Test
  void readsAndMonitorsFollowTheRulesWithNoHelpFromTheProtocol() throws Exception {
    ServedDatabase served = served(Policy.ACCESS_RULES);
    ClientSession session = served.connect(ANN);
    ClientChannel secret = session.open("secret");
    MonitorQueue<ClientMonitor> queue = session.newMonitorQueue();
    ClientMonitor monitor = new ClientMonitor(secret, EventMask.VALUE);
    queue.subscribe(monitor);
    Reading reading = new Reading();
    Metadata metadata = new Metadata();

    assertThatThrownBy(() -> secret.read(reading)).hasMessage("no read access");
    assertThat(queue.poll(reading)).isNull();
    assertThat(reading.value().toDouble()).isZero();
    secret.describe(metadata);
    assertThat(metadata.units).isEmpty();

    allowSecret("READ");
    assertThat(queue.poll(reading)).isSameAs(monitor);
    assertThat(reading.value().toDouble()).isEqualTo(42);

    queue.repeat(monitor);
    allowSecret("NONE");
    assertThat(queue.poll(reading))
        .as("an event that was queued while reading was allowed")
        .isNull();

    session.close();
    ConnectedClients left = served.clients();
    assertThat(List.of(left.clientCount(), left.channelCount(), left.subscriptionCount()))
        .containsOnly(0);
  }

  @Test
  void scalarReadsPutsAndEventsAllocateNothing() throws Exception {
    ClientSession session =
        new ServedDatabase(database, PutLog.OFF, Policy.ACCESS_RULES, new ConnectedClients("test"))
            .connect(ANN);
    allowSecret("WRITE");
    // A put to this field processes nothing, so the record type plays no part.
    ClientChannel channel = session.open("secret.DISV");
    MonitorQueue<ClientMonitor> queue = session.newMonitorQueue();
    queue.subscribe(new ClientMonitor(channel, EventMask.VALUE));
    PendingPut put =
        new PendingPut() {
          @Override
          protected void completedLater() {}
        };
    Reading reading = new Reading();
    Value value = new Value();
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    int rounds = 2000;
    int events = 0;
    long before = 0;
    for (int i = -10; i < rounds; i++) {
      if (i == 0) {
        before = threads.getCurrentThreadAllocatedBytes();
        events = 0;
      }
      channel.put(value.set(DataType.LONG, 2L * i));
      put.start(channel, value.set(DataType.LONG, 2L * i + 1));
      channel.read(reading);
      while (queue.poll(reading) != null) {
        events++;
      }
    }
    long allocated = threads.getCurrentThreadAllocatedBytes() - before;

    assertThat(events).isEqualTo(2 * rounds);
    assertThat(allocated).as("bytes; the smallest object takes 16").isLessThan(8L * rounds);
  }

  private ServedDatabase served(Policy policy) {
    return new ServedDatabase(database, log, policy, new ConnectedClients("the server"));
  }

  private void allowSecret(String right) throws Exception {
    String rules =
        "ASG(DEFAULT) { RULE(1, WRITE, TRAPWRITE) } ASG(GUARDED) { RULE(1, READ) } ASG(SECRET) { RULE(1, %s) }"
            .formatted(right);
    database
        .access()
        .apply(AccessRules.read(Files.writeString(folder.resolve("a.acf"), rules), Map.of()));
  }

  /** Closes the log, and gives its lines from the PV on, with single quotes. */
  private List<String> logged() {
    log.close();
    return lines.stream()
        .map(line -> line.substring(line.indexOf("pv=")).replace('"', '\''))
        .toList();
  }
}
