package mbfb.db;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import java.time.ZoneId;
import mbfb.db.value.ByteText;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.TimeFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StandardDevicesTest {
  /** The expected texts are those of GNU date. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      %Y-%m-%d %H:%M:%S.%03f | 2021-03-04 17:06:07.123
      %b %e, %y %r           | Mar  4, 21 05:06:07 PM
      %c %z                  | Thu Mar  4 17:06:07 2021 +0000
      %s 'day' %j 100%%      | 1614877567 'day' 063 100%
      %T.%04f                | 17:06:07.1235
      """)
  void timesAreFormattedAsByStrftime(String format, String expected) throws Exception {
    long time = EpicsTime.of(Instant.parse("2021-03-04T17:06:07.123456789Z"));

    assertThat(TimeFormat.parse(format).format(time, ZoneId.of("UTC"))).isEqualTo(expected);
  }

  @Test
  void aSoftTimestampShowsTheTimeThatTselNames() throws Exception {
    try (TestDatabase db =
        new TestDatabase(
            """
        record(ao, source) {}
        record(stringin, text) { field(DTYP, "Soft Timestamp") field(INP, "@%s") field(TSEL, "source.TIME") }
        record(ai, number) { field(DTYP, "Soft Timestamp") field(TSEL, "source.TIME") }
        """)) {
      db.put("text.PROC", 1);
      assertThat(db.text("text")).isEqualTo("<undefined>");

      db.put("source", 1);
      db.put("text.PROC", 1);
      db.put("number.PROC", 1);

      long time = db.read("source").time();
      assertThat(db.text("text")).isEqualTo(Long.toString(time / 1_000_000_000 + 631_152_000));
      assertThat(db.number("number")).isBetween(time / 1e9 - 1e-6, time / 1e9 + 1e-6);
    }
  }

  @Test
  void getenvReadsAVariableOrAlarms() throws Exception {
    try (TestDatabase db =
        new TestDatabase(
            """
        record(lsi, path) { field(DTYP, getenv) field(INP, "@PATH") field(SIZV, 32000) field(PINI, YES) }
        record(stringin, unset) { field(DTYP, getenv) field(INP, "@MBFB_NO_SUCH_VARIABLE") field(PINI, YES) }
        """)) {
      assertThat(db.text("path")).isEqualTo(ByteText.fromUnicode(System.getenv("PATH")));
      assertThat(db.alarm("unset")).isEqualTo("UDF/INVALID");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      record(bo, a) { field(DTYP, 5) field(OUT, "@X") }                         | this DTYP is not for bo records
      record(stringin, a) { field(DTYP, "Soft Timestamp") field(INP, "@%Q") }   | the time format %Q is not supported
      record(ai, a) { field(DTYP, "General Time") field(INP, "@DATE") }         | General Time has no @DATE for ai records
      record(lso, a) { field(DTYP, stdio) field(OUT, "@/dev/tty") }             | stdio writes to @stdout, @stderr or @errlog
      """)
  void aWrongAddressIsALoadError(String text, String message) {
    assertThatThrownBy(() -> new TestDatabase(text)).hasMessageEndingWith(":1: a: " + message);
  }
}
