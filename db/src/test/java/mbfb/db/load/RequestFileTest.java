package mbfb.db.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RequestFileTest {
  @TempDir Path folder;
  private final Problems problems = new Problems();

  private List<String> read(String text) throws IOException {
    Files.writeString(folder.resolve("motor.req"), "$(P)$(M).VELO\n$(P)$(M=none).DESC$\n");
    return RequestFile.read(
            Files.writeString(folder.resolve("a.req"), text), Map.of("P", "X:"), problems)
        .stream()
        .map(RequestFile.Request::name)
        .toList();
  }

  @Test
  void namesCommentsAndEachFormOfIncludeAreRead() throws IOException {
    assertThat(
            read(
                """
                # It's $(UNDEFINED) in a comment.
                  $(P)gain   the rest of a line is ignored

                file motor.req P=$(P),M=m1
                file "motor.req", "P=Y: M=m2"  # a comment with M=m3
                filed.VAL
                """))
        .containsExactly(
            "X:gain", "X:m1.VELO", "X:m1.DESC$", "Y:m2.VELO", "Y:m2.DESC$", "filed.VAL");
    assertThat(Loaded.lines(problems)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      $(Q)gain            | a.req:1: macro "Q" is not defined
      file motor.req M=m1 | motor.req:1: macro "P" is not defined
      file moter.req      | did you mean motor.req?
      file a.req          | a.req:1: include cycle
      """)
  void aFaultIsNamedWithItsLine(String text, String message) throws IOException {
    assertThat(read(text)).isEmpty();
    assertThat(Loaded.lines(problems)).singleElement().asString().contains(message);
  }
}
