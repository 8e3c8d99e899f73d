package mbfb.ioc.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.Reading;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MonitorStampsTest {
  private static final Instant START = Instant.parse("2025-06-15T12:00:00Z");

  @ParameterizedTest
  @CsvSource({"sr, +7.000000", "si, +4.000000", "sI, +6.000000", "ci, (   +8.000000)", "n, ''"})
  void aDifferenceCountsFromTheChosenUpdate(String keys, String expected) {
    MonitorStamps stamps = new MonitorStamps(keys);
    assertThat(update(stamps, "a", 0)).doesNotContain("+");
    update(stamps, "a", 1);
    assertThat(update(stamps, "b", 3)).doesNotContain("+");
    assertThat(update(stamps, "a", 7).strip()).isEqualTo(expected);
  }

  /** The client's clock runs twice as fast as the server's. */
  private static String update(MonitorStamps stamps, String name, long seconds) {
    Reading reading = new Reading();
    reading.stamp(0, 0, EpicsTime.of(START.plusSeconds(seconds)));
    return stamps.next(name, reading, START.plusSeconds(2 * seconds));
  }
}
