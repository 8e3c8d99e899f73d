package mbfb.ioc.device;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import mbfb.db.Database;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.Value;
import mbfb.driver.RefusedException;
import mbfb.ioc.concurrent.LoggedErrors;
import mbfb.ioc.concurrent.Worker;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A fault at any step of a put is logged, and leaves neither the put nor the record busy. */
@Timeout(30)
class ParameterGroupTest implements ParameterGroup.ErrorDisplay {
  private final Error fault = new AssertionError("a bug");
  private final Worker worker = new Worker("test");
  private final LoggedErrors log = new LoggedErrors();
  private final ParameterGroup group = new ParameterGroup(worker, this);
  private volatile String faultyStep = "";
  private InProcessIoc ioc;

  @BeforeEach
  void start(@TempDir Path folder) throws Exception {
    group.add(
        "X",
        new Parameter(
            this::reading, new Parameter.Setting(() -> Values.of(7), value -> {}, this::write)));
    Path file =
        Files.writeString(
            folder.resolve("test.db"),
            """
            record(ao, out) { field(DTYP, test) field(OUT, "@X") }
            record(ai, in) { field(DTYP, test) field(INP, "@X") field(SCAN, "I/O Intr") }
            """);
    Database.Builder builder =
        Database.builder(Map.of("test", group::connect), InProcessIoc.NO_REMOTE_PVS);
    builder.load(file, Map.of());
    ioc = new InProcessIoc(null, builder.build());
    ioc.database().start();
  }

  @AfterEach
  void stop() {
    worker.close();
    ioc.database().close();
    log.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"start", "job", "dismiss", "refresh"})
  void thePutFailsAndTheNextOneWorks(String step) throws Exception {
    faultyStep = step;
    assertThat(ioc.put("out", Value.of(1)).get()).isFalse();
    assertThat(log.thrown()).contains(fault);

    faultyStep = "";
    assertThat(ioc.put("out", Value.of(1)).get()).isTrue();
    assertThat(ioc.read("out").severity()).isZero();
  }

  @Test
  void aReadingThatThrowsIsInvalidUntilItWorks() throws Exception {
    group.refresh();
    faultyStep = "reading";
    assertThat(ioc.put("out", Value.of(1)).get()).isTrue();
    group.refresh();
    assertThat(ioc.read("in").severity()).isEqualTo(3);
    assertThat(log.thrown()).containsOnlyOnce(fault);

    faultyStep = "";
    group.refresh();
    assertThat(ioc.read("in").severity()).isZero();
  }

  private DeviceResult reading() {
    reach("reading");
    return Values.of(7);
  }

  private CompletableFuture<?> write(Value unused) {
    reach("start");
    return worker.submit(() -> reach("job"));
  }

  @Override
  public void showRefusal(RefusedException refusal) {}

  @Override
  public String current() {
    if (Thread.holdsLock(group)) {
      reach("refresh");
    }
    return "";
  }

  @Override
  public void dismiss(String reason) {
    reach("dismiss");
  }

  private void reach(String step) {
    if (step.equals(faultyStep)) {
      throw fault;
    }
  }
}
