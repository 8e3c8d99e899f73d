package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Links between two IOCs, through a restart of the far one. */
class RemoteLinksIT {
  @TempDir Path folder;

  @Test
  void linksFollowTheFarIocThroughARestart() throws Exception {
    String farFile =
        write(
            "far.db",
            """
        record(ao, "far:value") { field(VAL, 3) field(PINI, YES) field(HIHI, 10) field(HHSV, MAJOR) field(EGU, mA) }
        record(bo, "far:switch") { field(ZNAM, Open) field(ONAM, Closed) field(VAL, 1) field(PINI, YES) }
        record(waveform, "far:array") { field(FTVL, FLOAT) field(NELM, 10) field(INP, [1.5, 2.5]) }
        record(calc, "far:count") { field(CALC, "VAL+1") }
        record(calcout, "far:slow") { field(CALC, A) field(ODLY, 0.05) field(OUT, "far:done PP") }
        record(ao, "far:done")
        record(calcout, "far:stuck") { field(ODLY, 10000) }
        """);
    String nearFile =
        write(
            "near.db",
            """
        record(calcout, "near:sum") { field(INPA, "far:value CP MS") field(CALC, "A+1") }
        record(stringin, "near:label") { field(INP, "far:switch CP") }
        record(aai, "near:array") { field(FTVL, DOUBLE) field(NELM, 10) field(INP, "far:array CP") }
        record(ao, "near:out") { field(OUT, "far:value") field(FLNK, "far:count.PROC") }
        record(ao, "near:async") { field(DTYP, "Async Soft Channel") field(OUT, "far:slow.A") }
        record(ao, "near:waiting") { field(DTYP, "Async Soft Channel") field(OUT, "far:stuck.A") field(VAL, 1) field(SCAN, ".1 second") }
        """);
    Loopback farPorts = Loopback.allocate();
    Map<String, String> searchFar =
        Map.of("EPICS_CA_ADDR_LIST", "127.0.0.1:" + farPorts.serverPort());
    try (Mbfb near = Mbfb.run(Loopback.allocate(), searchFar, "--db", nearFile);
        Caj client = new Caj(near.loopback())) {
      assertThat(client.getString("near:sum.INAV")).isEqualTo("Ext PV NC");

      try (Mbfb far = Mbfb.run(farPorts, Map.of(), "--db", farFile);
          Caj farClient = new Caj(far.loopback())) {
        eventually(() -> client.getDouble("near:sum") == 4);
        eventually(() -> client.getString("near:label").equals("Closed"));
        eventually(() -> Arrays.equals(client.getDoubles("near:array"), new double[] {1.5, 2.5}));
        assertThat(client.getString("near:sum.INAV")).isEqualTo("Ext PV OK");

        eventually(() -> client.put("near:out", 20) && client.getDouble("near:sum") == 21);
        assertThat(client.severity("near:sum")).isEqualTo(2);
        eventually(() -> client.put("near:out", 20) && farClient.getDouble("far:count") > 0);

        eventually(() -> client.put("near:async", 5) && client.severity("near:async") == 0);
        assertThat(farClient.getDouble("far:done")).isEqualTo(5);
        eventually(() -> client.getDouble("near:waiting.PACT") == 1);
      }

      eventually(
          () -> client.getDouble("near:waiting.PACT") == 0 && client.severity("near:waiting") == 3);

      eventually(() -> client.severity("near:sum") == 3);
      assertThat(client.getString("near:sum.STAT")).isEqualTo("LINK");
      eventually(() -> client.put("near:out", 1) && client.severity("near:out") == 3);

      try (Mbfb far = Mbfb.run(farPorts, Map.of(), "--db", farFile)) {
        eventually(() -> client.getDouble("near:sum") == 4 && client.severity("near:sum") == 0);
        assertThat(near.output() + far.output()).doesNotContain("WARN", "ERROR", "Exception");
      }
    }
  }

  private String write(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text).toString();
  }

  private static void eventually(Callable<Boolean> condition) {
    await().atMost(Program.PATIENCE).until(condition);
  }
}
