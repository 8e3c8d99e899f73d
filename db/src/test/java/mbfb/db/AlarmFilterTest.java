package mbfb.db;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.device.DeviceSupport;
import mbfb.db.value.Value;
import org.junit.jupiter.api.Test;

/** AFTC, which depends on time stamps and so is beyond the differential test. */
class AlarmFilterTest {
  @Test
  void anAlarmNeedsAboutOneTimeConstantToComeAndToGo() throws Exception {
    List<DeviceRecord> connected = new ArrayList<>();
    DeviceSupport support =
        (record, address) -> {
          connected.add(record);
          return value -> DeviceResult.DONE;
        };
    try (TestDatabase db =
        new TestDatabase(
            """
        record(ai, a) {
          field(DTYP, test) field(INP, "@") field(SCAN, "I/O Intr") field(TSE, -2)
          field(HIGH, 5) field(HSV, MINOR) field(AFTC, 10)
        }
        """,
            Map.of("test", support))) {
      StringBuilder severities = new StringBuilder();
      Instant start = Instant.parse("2020-01-01T00:00:00Z");
      for (int second = 0; second <= 112; second++) {
        double level = second >= 1 && second <= 100 ? 9 : 0;
        connected.get(0).publish(DeviceResult.of(Value.of(level)).at(start.plusSeconds(second)));
        severities.append(db.read("a").severity());
      }

      // A step is 1 - (10/11)^n complete after n seconds: 0.614 for n = 10, and 0.650 for n = 11.
      assertThat(severities).hasToString("0".repeat(11) + "1".repeat(100) + "00");
    }
  }
}
