package mbfb.db;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import mbfb.db.core.RemoteChannels;
import mbfb.db.load.LoadException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Faults that only the record types can see; those of syntax are the loader's tests. */
class LoadErrorsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      record(calcuot, a) {}                            | a: the record type calcuot is not supported; did you mean calcout?
      record(aSub, a) {}                               | a: the record type aSub is not supported, because it calls a C routine
      record(sub, a) {}                                | a: the record type sub is not supported, because it calls a C routine
      record(lsi, a) { field(DTYP, stream) }           | a.DTYP: "stream" is not a choice; the choices are [Soft Channel, getenv]
      record(calc, a) { field(DTYP, stream) }          | a.DTYP: "stream" is not a choice; calc records have none
      breaktable(t) { 0 0 1 }                          | breaktable "t": it needs at least two points
      breaktable(t) { 0 0 1 5 2 4 }                    | breaktable "t": its engineering values must keep rising or keep falling, and point 3
      breaktable(t) { 0 0 0 5 }                        | breaktable "t": its raw values must keep rising or keep falling, and point 2
      breaktable(t) { 0 0 1 five }                     | "five" is not a number
      record(ai, a) { field(HIHO, 1) }                 | a.HIHO: ai records have no such field; did you mean HIHI?
      record(ai, a) { field(PREC, "two") }             | a.PREC: "two" is not an integer
      record(ai, a) { field(PREC, 08) }                | a.PREC: "08" is not an integer
      record(ai, a) { field(INP, "a.[08]") }           | a.INP: "08" is not an integer
      record(ai, a) { field(INP, {calc: {exp: "1"}}) } | a.INP: a calc link has no key exp; did you mean expr?
      record(ai, a) { field(INP, {calc: {expr: "A", args: [b]}}) } | a.INP: the args of a calc link are numbers or JSON links, not b
      record(ao, a) { field(OUT, {calc: {expr: "1"}}) }| a.OUT: calc is an input link
      record(ai, a) { field(DTYP, "Async Soft Channel") field(INP, b) } | a.INP: Async Soft Channel reads only PVs of this IOC
      record(ai, a) { field(HOPR, "1,5") }             | a.HOPR: "1,5" is not a number
      record(ai, a) { field(SCAN, "1 seconds") }       | a.SCAN: "1 seconds" is not a choice; did you mean 1 second?
      record(ai, a) { field(DTYP, asynInt32) }         | a.DTYP: "asynInt32" is not a choice; the choices are [Soft Channel, Raw Soft Channel,
      record(ai, a) { field(EGU, "metres per second") }| a.EGU: the text has 17 bytes, and the field holds 15
      record(ai, a) { field(LINR, typeKdegC) }         | a.LINR: its breakpoint table is not loaded
      record(ai, a) { field(INP, "@port 1") }          | a.INP: a hardware address needs a DTYP
      record(ai, a) { field(INP, {pva: "b"}) }         | a.INP: the JSON link type [pva] is not supported
      record(ai, a) { field(INP, "a.{nope:{}} CP") }   | a.INP: there is no filter nope
      record(ai, a) { field(NAME, b) }                 | a.NAME: a file cannot set this field
      record(calc, a) { field(CALC, "A+") }            | a.CALC:
      record(lsi, a) { field(VAL, text) }              | a.VAL: a file sets a long string through a link
      record(aai, a) { field(NELM, 100000000) }        | a: NELM can be at most 6710886 for STRING elements
      record(ai, a) {} record(ao, a) {}                | a already has the type ai, from
      record(ai, beam) {} record("*", baem) {}         | there is no record baem before this line; did you mean beam?
      record(ai, a) {} record(ai, b) { alias(a) }      | the alias a already names the record a
      """)
  void aFaultIsNamedWithItsLine(String text, String message) {
    assertThatThrownBy(() -> new TestDatabase("# first line\n" + text))
        .isInstanceOf(LoadException.class)
        .hasMessageContaining(".db:2: " + message)
        .hasMessageNotContaining("\n");
  }

  @Test
  void allFaultsAreReportedInOneRun() {
    assertThatThrownBy(
            () ->
                new TestDatabase(
                    """
        record(ai, a) {
          field(NOPE, 1)
          field(PREC, x)
        }
        record(ai, b) { field(INP, [1, true]) }
        record(motor, c) {}
        """))
        .isInstanceOfSatisfying(
            LoadException.class,
            failure ->
                assertThat(failure.problems())
                    .extracting(problem -> problem.location().line())
                    .containsExactlyInAnyOrder(2, 3, 5, 6));
  }

  @Test
  void extraValuesInARowAreAmongTheWarnings(@TempDir Path folder) throws Exception {
    Files.writeString(folder.resolve("t.db"), "record(ai, $(N))");
    Path rows = Files.writeString(folder.resolve("a.subs"), "file t.db { pattern {N}\n{a, b} }");
    Database.Builder builder =
        Database.builder(Map.of(), (name, monitored, listener) -> RemoteChannels.NEVER_CONNECTED);
    try (Database database = builder.load(rows, Map.of()).build()) {
      assertThat(database.exists("a")).isTrue();
      assertThat(builder.warnings())
          .singleElement()
          .hasToString(rows + ":2: 2 values for a pattern of 1");
    }
  }

  @Test
  void laterDefinitionsAddToOrDeleteEarlierOnes() throws Exception {
    try (TestDatabase db =
        new TestDatabase(
            """
        record(ao, a) { field(EGU, V) info(owner, rf) alias(nick) }
        record("*", nick) { field(EGU, mV) info(level, 2) }
        record(ai, gone) { alias(ghost) }
        record("#", gone) {}
        """)) {
      assertThat(db.text("nick.EGU")).isEqualTo("mV");
      assertThat(db.database.records())
          .containsExactly(new Database.Summary("a", "ao", Map.of("owner", "rf", "level", "2")));
      assertThat(db.database.exists("ghost")).isFalse();
    }
  }
}
