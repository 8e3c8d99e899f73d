package mbfb.db.load;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LimitsTest {
  @TempDir Path folder;

  private void assertRefused(String macros, String text, String cause) throws IOException {
    assertThat(Loaded.from(folder, macros, "a.db", text).problems())
        .singleElement()
        .asString()
        .contains(cause);
  }

  @Test
  void refusesMacrosThatDouble() throws IOException {
    String doubling =
        IntStream.range(0, 60)
            .mapToObj(i -> "M" + i + "=$(M" + (i + 1) + ")$(M" + (i + 1) + "),")
            .collect(joining());
    assertRefused(doubling + "M60=x", "\n$(M0)", "a.db:2: macros add more than 1 MiB");
    assertRefused(doubling + "M60=", "$(M0)", "macros add more than 1 MiB");
  }

  @Test
  void refusesDeepNesting() throws IOException {
    assertRefused("", "$(".repeat(100_000), "macros nest more than 100 deep");
    assertRefused(
        "", "record(ai,a){field(INP," + "[".repeat(100_000), "JSON nests more than 64 deep");
  }

  @Test
  void refusesIncludesThatDoubleOrNestDeeply() throws IOException {
    for (int i = 0; i < 60; i++) {
      Files.writeString(folder.resolve(i + ".db"), ("include " + (i + 1) + ".db\n").repeat(2));
    }
    Files.writeString(folder.resolve("60.db"), "");
    assertRefused("", "include 20.db", "more than 100000 includes");
    assertRefused("", "include 0.db", "includes nest more than 50 deep");
  }

  @Test
  void stopsAfterAHundredProblems() throws IOException {
    List<String> problems = Loaded.from(folder, "", "a.db", "record(\n".repeat(5000)).problems();
    assertThat(problems).hasSize(101).last().asString().contains("more than 100 problems");
  }

  @Test
  void readsAHundredThousandRows() throws IOException {
    String rows = IntStream.range(0, 100_000).mapToObj(i -> "{" + i + "}\n").collect(joining());
    Loaded loaded =
        Loaded.from(
            folder, "", "a.sub", "file t { pattern {N}\n" + rows + "}", "t", "record(ao, r$(N))");
    assertThat(loaded.clean()).hasSize(100_000).endsWith("ao r99999");
  }

  @Test
  void damagedFilesGiveProblemsAndNoException() throws IOException {
    String template =
        """
        substitute "Q=$(P)q"
        record(ai, "$(Q)$(N=1,Z=2)") { alias(b$(N)) field(INP, {a: ['\\x41', 1,]})
          info(i, "\\"") }
        """;
    String substitutions = "global {P=p}\nfile t.db { {N=1} pattern {N}\n {\"2\"} }\n";
    Random random = new Random(1);
    int faulty = 0;
    for (int i = 0; i < 1000; i++) {
      String rows = i % 2 == 0 ? damage(substitutions, random) : substitutions;
      String records = i % 2 == 0 ? template : damage(template, random);
      List<String> problems = Loaded.from(folder, "", "a.sub", rows, "t.db", records).problems();
      assertThat(problems).hasSizeLessThan(10).allMatch(line -> line.matches("\\S+:\\d+: .+"));
      faulty += problems.isEmpty() ? 0 : 1;
    }
    assertThat(faulty).isGreaterThan(500);
  }

  private static String damage(String text, Random random) {
    String marks = "(){}[]\"'\\$,=#\n";
    StringBuilder damaged = new StringBuilder(text);
    damaged.setCharAt(random.nextInt(text.length()), marks.charAt(random.nextInt(marks.length())));
    return damaged.substring(
        0, random.nextInt(4) == 0 ? random.nextInt(text.length()) : text.length());
  }
}
