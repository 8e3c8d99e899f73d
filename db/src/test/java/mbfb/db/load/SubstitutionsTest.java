package mbfb.db.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SubstitutionsTest {
  private static final String TEMPLATE = "record(ai, \"$(P)$(N)\") { field(DESC, \"$(D=none)\") }";

  @TempDir Path folder;

  private Loaded load(String substitutions, String template) throws IOException {
    return Loaded.from(folder, "P=X:,T=t", "a.substitutions", substitutions, "t.db", template);
  }

  @Test
  void readsBothFormsWithGlobals() throws IOException {
    Loaded loaded =
        load(
            """
            # comment
            file t.db {
              { N=1, D="a, {b}" }
              { N = 2 D='c d' }  # comment
              { N=3, D= }
              global { D=shared }
              label { N=4 }
            }
            global { P=G: }
            file "$(T).db"
            {
              pattern { N, D }
              { 5, "" }
              { 6 }
              pattern { "N" P }
              { 7 ${P}sub: }
            }
            file t.db {}
            """,
            TEMPLATE);
    assertThat(loaded.clean())
        .containsExactly(
            "ai X:1 DESC=a, {b}",
            "ai X:2 DESC=c d",
            "ai X:3 DESC=",
            "ai X:4 DESC=shared",
            "ai G:5 DESC=",
            "ai G:6 DESC=shared",
            "ai G:sub:7 DESC=shared");
  }

  @Test
  void expandsMacrosThatRowsLeaveForLoadTime() throws IOException {
    assertThat(load("file t.db { { P=\"\\$(P)late:\", N=1 } }", TEMPLATE + "# $(UNSET)").clean())
        .containsExactly("ai X:late:1 DESC=none");
  }

  @Test
  void keepsSubstituteLinesWithinTheirRow() throws IOException {
    assertThat(load("file t.db { {N=1} {N=2} }", TEMPLATE + "\nsubstitute \"D=set\"").clean())
        .containsExactly("ai X:1 DESC=none", "ai X:2 DESC=none");
  }

  @Test
  void reportsATemplatesFaultOnceWithItsRow() throws IOException {
    Loaded loaded = load("file t.db {\n" + "{N=1}\n".repeat(50) + "}", "\nrecord(ai $(N))");
    assertThat(loaded.problems())
        .containsExactly("t.db:2: expected ',' before: 1) (loaded by a.substitutions:2)");
  }

  @Test
  void reportsEachFaultAndReadsOn() throws IOException {
    Loaded loaded =
        load(
            """
            file none.db { {N=1} }
            file t.db {
              { N="open }
              { 2 }
              { N=3 }
              { D=x }
            }
            file t.db {
              patern { N }
              { 4 }
            }
            { N=5 }
            file t.db {
              { N=6 }
            """,
            TEMPLATE);
    assertThat(loaded.problems())
        .containsExactly(
            "a.substitutions:1: cannot find \"none.db\" beside this file or in the working directory; EPICS_DB_INCLUDE_PATH can name more folders",
            "a.substitutions:3: closing quote missing",
            "a.substitutions:4: expected '=' after \"2\", or a pattern above this row",
            "t.db:1: macro \"N\" is not defined; give it a value or a default"
                + " (loaded by a.substitutions:6)",
            "a.substitutions:9: unknown statement \"patern\"; did you mean pattern?",
            "a.substitutions:12: this is outside any block; start one with: file NAME {",
            "a.substitutions:13: this block has no closing '}'");
    assertThat(loaded.definitions()).containsExactly("ai X:3 DESC=none", "ai X:6 DESC=none");
  }
}
