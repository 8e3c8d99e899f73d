package mbfb.db;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.Map;
import mbfb.db.core.RemoteChannels;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LenientLoadTest {
  private final Database.Builder builder =
      Database.builder(Map.of(), (name, monitored, listener) -> RemoteChannels.NEVER_CONNECTED)
          .lenient();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      record(ai, a) { field(FLNK, "a.PROC}") field(INP, 3) }             | 3 | NO_ALARM/NO_ALARM
      record(ai, a) { field(INP, "@port 1") field(VAL, 4) }              | 4 | NO_ALARM/NO_ALARM
      record(ai, a) { field(DTYP, asynInt32) field(VAL, 4) }             | 4 | NO_ALARM/NO_ALARM
      record(ai, a) { field(NOPE, 1) field(PREC, x) field(INP, 5) }      | 5 | NO_ALARM/NO_ALARM
      record(ai, a) { field(INP, 6) } record(ao, a) record(motor, m)     | 6 | NO_ALARM/NO_ALARM
      record(ai, a) { field(INP, "a.{nope:{}}") }                        | 0 | LINK/INVALID
      record(ai, a) { field(INP, {pva: "b"}) }                           | 0 | LINK/INVALID
      record(ai, a) { field(INP, "$(UNDEFINED)b") }                      | 0 | LINK/INVALID
      record(calc, a) { field(CALC, "A+") }                              | 0 | CALC/INVALID
      record(ai, a) { field(DTYP, 1) field(LINR, typeKdegC) field(INP, 7) } | 7 | SOFT/MAJOR
      record(ai, a) { field(DTYP, "General Time") field(INP, "@x") field(VAL, 8) } | 8 | UDF/INVALID
      """)
  void aMistakeIsAWarningAndTheRestLoads(String text, double value, String alarm) throws Exception {
    try (TestDatabase db = new TestDatabase("\n" + text, builder)) {
      var unused = db.call("a.PROC", 1);

      assertThat(builder.warnings())
          .isNotEmpty()
          .allMatch(warning -> warning.location().line() == 2);
      assertThat(db.number("a")).isEqualTo(value);
      assertThat(db.alarm("a")).isEqualTo(alarm);
    }
  }

  @Test
  void readingGoesOnAfterTheLastWarningThatIsShown() throws Exception {
    try (TestDatabase db =
        new TestDatabase("record(motor, m)\n".repeat(300) + "record(ai, last)", builder)) {
      assertThat(builder.warnings()).hasSize(101);
      assertThat(db.database.exists("last")).isTrue();
    }
  }

  @Test
  void aMissingFileOrALimitStillStopsTheLoad() {
    builder.load(Path.of("missing.db"), Map.of());

    assertThatThrownBy(() -> new TestDatabase("record(aai, a) { field(NELM, 100000000) }", builder))
        .hasMessageContainingAll("missing.db: no such file", "NELM can be at most");
  }
}
