package mbfb.db.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DatabaseSyntaxTest {
  @TempDir Path folder;

  private Loaded load(String text) throws IOException {
    return Loaded.from(folder, "P=X:", "a.db", text);
  }

  @Test
  void readsEveryFormOfStatement() throws IOException {
    Loaded loaded =
        load(
            """
            # $(UNDEFINED) and "quotes in a comment
            record(ai, "$(P)a") {  # so is $(THIS)
              field(DESC, "has # and 'x'") field("VAL", -1.5e3)
              alias("${P}b")
              info(autosaveFields, 'VAL DESC')
            }
            grecord ( bo , bare:name<1> )
            {
            }
            record(calc, nobody)
            record("*", "$(P)a") { field(INP, old:style.VAL) }
            $(OPTIONAL=#)record(ai, "$(NEVER)")
            alias(nobody, "somebody")
            """);
    assertThat(loaded.clean())
        .containsExactly(
            "ai X:a DESC=has # and 'x' VAL=-1.5e3 @autosaveFields=VAL DESC",
            "X:b -> X:a",
            "bo bare:name<1>",
            "calc nobody",
            "* X:a INP=old:style.VAL",
            "somebody -> nobody");
  }

  @Test
  void translatesEscapesToBytes() throws IOException {
    assertThat(load("record(ai,a){field(A,\"\\\"\\t\\\\\\xb5µ\\$(P)\\0cut\")}").clean())
        .containsExactly("ai a A=\"\t\\µÂµ$(P)");
  }

  @Test
  void storesJsonAsBaseDoes() throws IOException {
    Loaded loaded =
        load(
            """
            record(waveform, w) {
              field(INP, { const: [1, -.5, 0x1F, NaN, bare, 'a b', "c\\n", null, ], })  # a comment
              info(Q:group, {
                "$(P)g": {  # another
                  +id: x.y }
              })
            }
            """);
    assertThat(loaded.clean())
        .containsExactly(
            "waveform w INP={const:[1,-.5,0x1F,NaN,\"bare\",'a b',\"c\\n\",null,]}"
                + " @Q:group={\"X:g\":{\"+id\":\"x.y\"}}");
  }

  @Test
  void reportsEachFaultOnceAndReadsOn() throws IOException {
    Loaded loaded =
        load(
            """
            record(ai, "a") {
              feild(DESC, "x")
              field(EGU "mm")
              field(DESC, "open)
              field(PREC, "3"
              field(SCAN, 1 second)
              field(DESC, "\\101")
              field(DESC, “curly”)
              field(HOPR, "10")
            }
            recrod(ai, "b") {
              field(VAL, "1")
            }
            record(ai, "c.d") { field(VAL, "1") }
            menu(m) {
              choice(a, "}")
            }
            record(ai, "e") {
              field(VAL, $(p))
              field(DESC, "$(p)")
            }
            record(ai, "f")
              field(VAL, "1")
              field(EGU, "V")
            }
            }
            record(ai, "g") {
            record(ai, "h") {
              field(INP, {const: [1 2]})
            """);
    assertThat(loaded.problems())
        .containsExactly(
            "a.db:2: unknown statement \"feild\"; did you mean field?",
            "a.db:3: expected ',' before: \"mm\")",
            "a.db:4: closing quote missing",
            "a.db:5: expected ')' before: field(SCAN, 1 second)",
            "a.db:6: expected ')' before: second); put the value in quotes",
            "a.db:7: \\1 is not an escape; write \\xNN, or \\\\ for a \\",
            "a.db:8: expected a value in quotes before: “curly”); use straight quotes",
            "a.db:11: unknown statement \"recrod\"; did you mean record?",
            "a.db:14: name \"c.d\" may not contain '.'",
            "a.db:15: menu(...) belongs in a .dbd file and is not supported; remove it",
            "a.db:19: macro \"p\" is not defined; did you mean P?",
            "a.db:23: field(...) is outside a record; is a '{' missing above?",
            "a.db:26: expected record(...) before: }",
            "a.db:27: this record has no closing '}'",
            "a.db:29: expected ',' or ']' before: 2]})");
    assertThat(loaded.definitions())
        .containsExactly("ai a HOPR=10", "ai e", "ai f", "ai g", "ai h");
  }

  @Test
  void limitsRecordNamesToSixtyBytes() throws IOException {
    assertThat(load("record(ai, " + "n".repeat(60) + ")").clean()).hasSize(1);
    assertThat(load("record(ai, \"" + "n".repeat(59) + "µ\")").problems())
        .singleElement()
        .asString()
        .endsWith("is longer than 60 bytes");
  }

  @Test
  void includesAtTopLevelAndInRecords() throws IOException {
    Loaded loaded =
        Loaded.from(
            folder,
            "P=X:",
            "a.db",
            """
            substitute "N=1, P=$(P)sub:"
            include "parts/b.db" record(bi, after)
            substitute "N=2"
            addpath "parts"
            include "b.db"
            """,
            "parts/b.db",
            "record(ai, \"$(P)$(N)\") {\n include \"fields.db\"\n}",
            "parts/fields.db",
            "field(EGU, V)");
    assertThat(loaded.clean()).containsExactly("ai X:sub:1 EGU=V", "bi after", "ai X:sub:2 EGU=V");
  }

  @Test
  void namesMissingAndCyclicIncludes() throws IOException {
    Loaded loaded =
        Loaded.from(
            folder, "", "a.db", "include \"b.bd\"\ninclude \"b.db\"", "b.db", "include \"./a.db\"");
    assertThat(loaded.problems())
        .containsExactly(
            "a.db:1: cannot find \"b.bd\" beside this file or in the working directory;"
                + " did you mean b.db?",
            "b.db:1: include cycle: a.db:2 led to this file");
  }
}
