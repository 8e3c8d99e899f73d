package mbfb.db;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import mbfb.db.core.PutCallback;
import mbfb.db.device.Device;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The contract of {@code mbfb.db.device}. */
class DeviceSupportTest {
  private final Map<String, DeviceRecord> records = new HashMap<>();
  private final List<String> written = new CopyOnWriteArrayList<>();
  private TestDatabase db;

  /** Finishes only when the test says so, and refuses junk and anything above 27. */
  private final Device device =
      new Device() {
        @Override
        public DeviceResult process(Value value) {
          written.add(value.toString());
          return null;
        }

        @Override
        public void checkPut(Value requested) throws ValueException {
          if (requested.type() == DataType.STRING || requested.toDouble() > 27) {
            throw new ValueException("refused " + requested);
          }
        }
      };

  @BeforeEach
  void load() throws Exception {
    db =
        new TestDatabase(
            """
        record(longout, out) { field(DTYP, test) field(OUT, "@out") field(FLNK, count) }
        record(mbbo, mode) { field(DTYP, test) field(OUT, "@mode") field(ZRST, Off) field(ONST, On) }
        record(ai, in) { field(DTYP, test) field(INP, "@in") field(SCAN, "I/O Intr") field(HIGH, 5) field(HSV, MINOR) }
        record(calc, count) { field(CALC, "VAL+1") }
        record(dfanout, both) { field(OUTA, "out PP") field(OUTB, "mode PP") }
        """,
            Map.of(
                "test",
                (record, address) -> {
                  records.put(address, record);
                  return device;
                }));
  }

  @AfterEach
  void close() {
    db.close();
  }

  @Test
  void aPutCallbackWaitsForEveryDeviceItReached() throws Exception {
    CompletableFuture<String> outcome = db.call("both", 1);

    records.get("out").complete(DeviceResult.DONE);
    assertThat(outcome).isNotDone();
    records.get("mode").complete(DeviceResult.DONE);
    assertThat(outcome).isCompletedWithValue("done");
    assertThat(db.number("count")).isEqualTo(1);
  }

  @Test
  void aFailedWriteFailsTheCallbackAndCanRestoreTheSetpoint() throws Exception {
    CompletableFuture<String> outcome = db.call("out", 9);

    records
        .get("out")
        .complete(DeviceResult.failure(AlarmStatus.WRITE, "bus error").withValue(Value.of(4)));

    assertThat(outcome).isCompletedWithValue("bus error");
    assertThat(db.number("out")).isEqualTo(4);
    assertThat(db.alarm("out")).isEqualTo("WRITE/INVALID");
    assertThat(db.text("out.AMSG")).isEqualTo("bus error");
  }

  @Test
  void aDeviceSeesAPutBeforeItIsCast() throws Exception {
    assertThatThrownBy(() -> db.put("out", 0x1p32 + 1)).hasMessage("refused 4.294967297E9");
    assertThatThrownBy(() -> db.put("out", "1O")).hasMessage("refused 1O");
    assertThatThrownBy(() -> db.put("out", "1e1")).hasMessage("refused 1e1");
    assertThat(db.call("out", 28)).isCompletedWithValue("refused 28");
    db.put("mode", "On");

    assertThat(written).containsExactly("1");
    assertThat(db.number("out")).isZero();
  }

  @Test
  void putCallbacksToABusyRecordAreWrittenInOrder() throws Exception {
    List<CompletableFuture<String>> outcomes =
        List.of(db.call("out", 1), db.call("out", 2), db.call("out", 3));

    for (int done = 0; done < 3; done++) {
      int started = done + 1;
      TestDatabase.eventually().until(() -> written.size() == started);
      assertThat(db.number("out")).isEqualTo(started);
      assertThat(outcomes.get(done)).isNotDone();
      records.get("out").complete(DeviceResult.DONE);
      assertThat(outcomes.get(done)).isCompletedWithValue("done");
    }
    assertThat(written).containsExactly("1", "2", "3");
  }

  @Test
  void aPlainPutToABusyRecordSurvivesTheReadBackOfTheOneBefore() throws Exception {
    db.put("out", 1);
    db.put("out", 2);
    db.put("out", 3);

    records.get("out").complete(DeviceResult.of(Value.of(1)));

    assertThat(records.get("out").publish(DeviceResult.of(Value.of(1)))).isFalse();
    TestDatabase.eventually().untilAsserted(() -> assertThat(written).containsExactly("1", "3"));
  }

  @Test
  void publishingMovesASetpointOrInputWithoutCallingTheDevice() throws Exception {
    assertThat(records.get("out").publish(DeviceResult.of(Value.of(7)))).isTrue();
    assertThat(records.get("in").publish(DeviceResult.of(Value.of(6.5)))).isTrue();

    assertThat(db.number("out")).isEqualTo(7);
    assertThat(db.alarm("out")).isEqualTo("NO_ALARM/NO_ALARM");
    assertThat(db.number("in")).isEqualTo(6.5);
    assertThat(db.alarm("in")).isEqualTo("HIGH/MINOR");
    assertThat(written).isEmpty();
  }

  @Test
  void aPassiveInputIgnoresWhatIsPublished() throws Exception {
    db.put("in.SCAN", "Passive");

    assertThat(records.get("in").publish(DeviceResult.of(Value.of(1.0)))).isFalse();
    assertThat(db.alarm("in")).isEqualTo("UDF/INVALID");
  }

  @Test
  void aDeviceKeepsItsAddressAndType() {
    assertThatThrownBy(() -> db.put("out.OUT", "@other")).hasMessageContaining("cannot change");
    assertThatThrownBy(() -> db.put("out.DTYP", "Soft Channel"))
        .hasMessageContaining("cannot change");
  }

  @Test
  void aDeviceChecksHexadecimalTextAsTheNumberThatItIs() throws ValueException {
    db.put("out", "0x10");

    assertThat(db.number("out")).isEqualTo(16);
    assertThatThrownBy(() -> db.put("out", "0x20")).hasMessageContaining("refused 32");
  }

  @Test
  void aBugInADeviceFailsThePutAndLeavesItsRecordsUsable() throws Exception {
    Device broken =
        new Device() {
          @Override
          public void checkPut(Value requested) {
            throw new IllegalStateException("a planted bug");
          }

          @Override
          public DeviceResult process(Value value) {
            throw new NoClassDefFoundError("a planted bug");
          }
        };
    try (TestDatabase other =
        new TestDatabase(
            "record(ao, a) { field(DTYP, test) } record(calcout, writer) { field(OUT, a) }",
            Map.of("test", (record, address) -> broken))) {
      assertThat(other.call("a", 1)).isCompletedWithValue("fault in the device support");
      assertThat(other.call("a.PROC", 1)).isCompletedWithValue("fault in the device support");
      assertThat(other.alarm("a")).isEqualTo("SOFT/INVALID");
      assertThat(other.call("writer.PROC", 1)).isCompleted();
      assertThat(other.alarm("writer")).isEqualTo("LINK/INVALID");
    }
  }

  /**
   * The device's two methods run in one hold of the lock, and a cast has to allocate its result.
   */
  @Test
  void aLargeArrayIsCheckedAsItWasPutAndIsNotCastUnderTheLock() throws Exception {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    List<Value> seen = new ArrayList<>();
    List<Long> allocated = new ArrayList<>();
    Device probe =
        new Device() {
          @Override
          public void checkPut(Value requested) {
            seen.add(requested);
            allocated.add(threads.getCurrentThreadAllocatedBytes());
          }

          @Override
          public DeviceResult process(Value value) {
            checkPut(value);
            return DeviceResult.DONE;
          }
        };
    double[] numbers = new double[2_000_000];
    Arrays.fill(numbers, 2.5);
    Value array = Value.of(Elements.of(numbers));
    try (TestDatabase large =
        new TestDatabase(
            "record(aao, a) { field(DTYP, test) field(FTVL, LONG) field(NELM, 2000000) }",
            Map.of("test", (record, address) -> probe))) {
      large.database.open("a").put(array);
      assertThat(PutCallback.put(large.database.open("a"), array)).isCompleted();
    }

    assertThat(seen)
        .map(value -> value.elements().getDouble(1_999_999))
        .containsExactly(2.5, 2.0, 2.5, 2.0);
    assertThat(allocated.get(1) - allocated.get(0)).isLessThan(4_000_000);
    assertThat(allocated.get(3) - allocated.get(2)).isLessThan(4_000_000);
  }
}
