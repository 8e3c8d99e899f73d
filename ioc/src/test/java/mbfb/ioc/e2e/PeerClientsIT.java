package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Clients that no package provides. Each test runs if it is given the client's path. */
class PeerClientsIT {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"scalar", "array"})
  @EnabledIfSystemProperty(
      named = "mbfb.acctst",
      matches = ".+",
      disabledReason = "needs -Dmbfb.acctst=PATH")
  void basesAcceptanceTestCompletes(String record) throws Exception {
    String file = database();
    Loopback loopback = Loopback.allocate();
    ProcessBuilder command =
        loopback.process(List.of(System.getProperty("mbfb.acctst"), record, "1"));
    command.environment().putAll(Map.of("PATH", "/nonexistent", "EPICS_ABORT_ON_ASSERT", "YES"));
    try (Mbfb first = Mbfb.run(loopback, Map.of(), "--db", file);
        Program acctst = new Program(command)) {
      acctst.awaitOutput("Please force test channel to disconnect");
      first.kill();
      try (Mbfb second = Mbfb.run(loopback, Map.of(), "--db", file)) {
        await().atMost(Duration.ofMinutes(20)).until(() -> !acctst.process().isAlive());
        assertThat(acctst.awaitSuccess()).contains("Test Complete");
        assertThat(second.output()).doesNotContain("ERROR");
      }
    }
  }

  @Test
  @EnabledIfSystemProperty(
      named = "mbfb.caproto",
      matches = ".+",
      disabledReason = "needs -Dmbfb.caproto=FOLDER")
  void caprotoReadsWritesAndMonitors() throws Exception {
    try (Mbfb ioc = Mbfb.run("--db", database());
        Program client =
            Python.start(
                ioc.loopback(),
                "-c",
                """
            import queue, sys
            sys.path.insert(0, sys.argv[1])
            from caproto.sync import client
            from caproto.threading.client import Context
            scalar, array, name = Context().get_pvs("scalar", "array", "scalar.NAME$")
            events = queue.Queue()
            def collect(subscription, event):
                events.put(float(event.data[0]))
            subscription = scalar.subscribe(data_type="time")
            subscription.add_callback(collect)
            seen = [events.get(timeout=60)]
            scalar.write([2.5], wait=True, timeout=60)
            seen.append(events.get(timeout=60))
            array.write(list(range(20000)), wait=True, timeout=60)
            print("threading", seen, sum(array.read().data), bytes(name.read().data))
            reply = client.read("scalar", data_type="control", repeater=False, timeout=60)
            print("sync", reply.data[0], reply.metadata.units, reply.metadata.precision)
            """,
                System.getProperty("mbfb.caproto"))) {
      assertThat(client.awaitSuccess())
          .contains("threading [0.0, 2.5] 199990000.0 b'scalar\\x00'", "sync 2.5 b'V' 3");
    }
  }

  private String database() throws IOException {
    return Files.writeString(
            folder.resolve("peer.db"),
            """
        record(ao, "scalar") { field(EGU, V) field(PREC, 3) field(PINI, YES) }
        record(waveform, "array") { field(FTVL, DOUBLE) field(NELM, 20000) field(INP, [0]) field(PINI, YES) }
        """)
        .toString();
  }
}
