package mbfb.db;

import static mbfb.db.TestDatabase.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import mbfb.db.core.RemoteChannels;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.DataType;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** CP and CPP links whose updates arrive while the output {@code slow} waits for its device. */
class ChangeLinkTest {
  private final List<String> written = new CopyOnWriteArrayList<>();
  private DeviceRecord slow;
  private RemoteChannels.Listener remote;
  private TestDatabase db;

  @AfterEach
  void close() {
    db.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"CP", "CPP"})
  void theLastUpdateOfALocalRecordIsWritten(String option) throws Exception {
    load(
        """
        record(ao, slow) { field(OMSL, closed_loop) field(DOL, "source %s") }
        record(ao, source) { field(VAL, 1) }
        record(ai, witness) { field(INP, "source CP") }
        """
            .formatted(option));
    awaitWritten("1");
    db.put("source", 2);
    db.put("source", 3);
    eventually().until(() -> db.number("witness") == 3);

    slow.complete(DeviceResult.DONE);
    awaitWritten("1", "3");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "record(ao, slow) { field(OMSL, closed_loop) field(DOL, 'far CP') }",
        "record(calcout, c) { field(INPA, 'far CP') field(CALC, A) field(OUT, 'slow PP') }",
        "record(ao, slow) { field(OMSL, closed_loop) field(DOL, in) } record(ai, in) { field(INP, 'far CP') field(FLNK, slow) }"
      })
  void theLastUpdateFromAnotherIocIsWritten(String text) throws Exception {
    load(text);
    update(1);
    update(2);
    update(3);
    slow.complete(DeviceResult.DONE);
    awaitWritten("1", "3");
  }

  @Test
  void aDisconnectionIsNotLostEither() throws Exception {
    load("record(ao, slow) { field(OMSL, closed_loop) field(DOL, 'far CP') field(IVOA, 1) }");
    update(1);
    remote.disconnected();

    slow.complete(DeviceResult.DONE);
    eventually().until(() -> db.alarm("slow").equals("LINK/INVALID"));
  }

  @Test
  void aPutCallbackGetsItsTurnAmongUpdates() throws Exception {
    load("record(ao, slow) { field(SDIS, 'far CP') field(DISV, -1) }");
    update(1);
    CompletableFuture<String> outcome = db.call("slow", 7);
    update(2);

    slow.complete(DeviceResult.DONE);
    awaitWritten("0", "7");
    slow.complete(DeviceResult.DONE);
    assertThat(outcome).isCompletedWithValue("done");
    awaitWritten("0", "7", "7");
  }

  private void load(String text) throws Exception {
    DeviceSupport support =
        (record, address) -> {
          slow = record;
          return value -> {
            written.add(value.toString());
            return null;
          };
        };
    RemoteChannels otherIoc =
        (name, monitored, listener) -> {
          remote = listener;
          return RemoteChannels.NEVER_CONNECTED;
        };
    db =
        new TestDatabase(
            "record(ao, slow) { field(DTYP, test) }\n" + text,
            Database.builder(Map.of("test", support), otherIoc));
  }

  private void update(double number) {
    Reading reading = new Reading();
    reading.value().set(Value.of(number));
    remote.connected(DataType.DOUBLE, 1, true);
    remote.updated(reading);
  }

  private void awaitWritten(String... values) {
    eventually().untilAsserted(() -> assertThat(written).containsExactly(values));
  }
}
