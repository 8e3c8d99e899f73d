package mbfb.ioc.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import mbfb.db.value.Elements;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.ioc.e2e.Program;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Links and monitors say when an event has failed, and carry on with the next, as libca's do. */
class FailedEventsTest {
  private final List<String> events = new CopyOnWriteArrayList<>();
  private LoopbackIoc far;
  private LoopbackIoc near;
  private CaClient farClient;
  private CaClient nearClient;

  @BeforeEach
  void start(@TempDir Path folder) throws Exception {
    far =
        new LoopbackIoc(
            folder,
            """
            record(ao, value) { field(VAL, 3) field(PINI, YES) }
            record(waveform, array) { field(FTVL, DOUBLE) field(NELM, 5000) field(INP, [4]) field(PINI, YES) }
            record(aao, filler) { field(FTVL, CHAR) field(NELM, 5000) field(OUT, "array PP") }
            """,
            Map.of("EPICS_CA_AUTO_ARRAY_BYTES", "NO"));
    near =
        new LoopbackIoc(
            folder,
            """
            record(ai, valueCopy) { field(INP, "value CP") }
            record(ai, arrayCopy) { field(INP, "array CP") }
            """,
            Map.of("EPICS_CA_ADDR_LIST", far.address()));
    farClient = new CaClient(far.variables, Program.PATIENCE, warning -> {});
    nearClient =
        new CaClient(
            near.variablesWith("EPICS_CA_ADDR_LIST", near.address()),
            Program.PATIENCE,
            warning -> {});
  }

  @AfterEach
  void stop() {
    farClient.close();
    nearClient.close();
    near.close();
    far.close();
  }

  @Test
  void readAccessIsWithdrawnAndGivenBack() throws Exception {
    RemotePv value = monitor("value");
    RemotePv copy = nearClient.connect("valueCopy");
    awaitGood(copy, 3);

    for (int next = 4; next <= 5; next++) {
      far.applyRules("ASG(DEFAULT) { RULE(1, NONE) }");
      awaitFailed(copy, "no read access");
      far.applyRules("ASG(DEFAULT) { RULE(1, WRITE) }");
      awaitGood(copy, next - 1);
      assertThat(value.put(Value.of(next), Program.PATIENCE)).isTrue();
      awaitGood(copy, next);
    }

    far.applyRules("ASG(DEFAULT) { RULE(1, NONE) }");
    awaitFailed(copy, "no read access");
    far.restartServer();
    far.applyRules("ASG(DEFAULT) { RULE(1, WRITE) }");
    awaitGood(copy, 5);
  }

  @Test
  void anArrayIsTooLargeToSendForAWhile() throws Exception {
    monitor("array");
    RemotePv filler = farClient.connect("filler");
    RemotePv copy = nearClient.connect("arrayCopy");
    awaitGood(copy, 4);

    // As doubles, these bytes are more than the server's limit of 16 KiB.
    assertThat(filler.put(Value.of(Elements.wrap(filler.type(), new byte[5000])), Program.PATIENCE))
        .isTrue();
    awaitFailed(copy, "at most 16384 bytes");
    assertThat(filler.put(Value.of(7), Program.PATIENCE)).isTrue();
    awaitGood(copy, 7);
  }

  private RemotePv monitor(String name) throws Exception {
    RemotePv pv = farClient.connect(name);
    pv.subscribe(
        false,
        0,
        1,
        new RemotePv.Listener() {
          @Override
          public void updated(Reading reading) {
            events.add(Double.toString(CajValues.elementsOf(reading).getDouble(0)));
          }

          @Override
          public void interrupted(String reason) {
            events.add(reason);
          }
        });
    return pv;
  }

  private void awaitGood(RemotePv copy, double expected) {
    await()
        .untilAsserted(
            () -> {
              assertThat(events).last().isEqualTo(Double.toString(expected));
              Reading reading = copy.read(false, 1);
              assertThat(CajValues.elementsOf(reading).getDouble(0)).isEqualTo(expected);
              assertThat(reading.severity()).isZero();
            });
  }

  private void awaitFailed(RemotePv copy, String reason) {
    await()
        .untilAsserted(
            () -> {
              assertThat(events).last().asString().contains(reason);
              assertThat(copy.read(false, 1).severity()).isEqualTo(3);
            });
  }
}
