package mbfb.db.saved;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import mbfb.db.value.ByteText;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SavFileTest {
  @TempDir Path folder;

  @Test
  void scalarsArraysAndLongStringsAreRead() throws Exception {
    Path file =
        Files.writeString(
            folder.resolve("a.sav"),
            """
        # autosave R5.3\tAutomatically generated - DO NOT MODIFY - 240101-120000
        ! 1 channel(s) not connected - or not all gets were successful
        X:gain.VAL 1.5
        #X:gone.VAL Search Issued
        X:gain.DESC two  words
        X:gain.EGU\s
        X:note.VAL$ a long text
        X:list.VAL @array@ { "1" "a \\"b\\"\\n" }
        <END>
        """);

    assertThat(SavFile.read(file).entries())
        .extracting(entry -> entry.location().line() + " " + entry.name() + entry.texts())
        .containsExactly(
            "3 X:gain.VAL[1.5]",
            "5 X:gain.DESC[two  words]",
            "6 X:gain.EGU[]",
            "7 X:note.VAL$[a long text]",
            "8 X:list.VAL[1, a \"b\"\n]");
  }

  @Test
  void aTornFileOrArrayIsRefused() throws IOException {
    Path torn = Files.writeString(folder.resolve("torn.sav"), "A 1\n");
    Path array = Files.writeString(folder.resolve("array.sav"), "A 1\nB @array@ { \"1 }\n<END>\n");

    assertThatThrownBy(() -> SavFile.read(torn))
        .hasMessageContaining("torn.sav: the file is cut short");
    assertThatThrownBy(() -> SavFile.read(array))
        .hasMessageContaining("array.sav:2: an array must look like");
  }

  /** The escaped lines are what Base's epicsStrPrintEscaped writes. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      `# autosave R5.3`        | C:\\\\data         | C:\\data       | 0
      `# Autosave release 6.1` | \\"a\\'\\tb\\\\n   | "a'\tb\\n      | 0
      `# autosave R5.3`        | 5 \\xc2\\xb5s      | 5 µs           | 0
      `# autosave R5.3`        | 5 \\302\\265s      | 5 µs           | 0
      `# autosave R5.3`        | C:\\data\\temp     | C:\\data\\temp | 1
      `# autosave R5.1`        | C:\\temp           | C:\\temp       | 0
      `# save/restore V4.9`    | \\\\\\\\host       | \\\\\\\\host   | 0
      """)
  void escapesAreTranslatedUnlessTheFileIsOlderThanThey(
      String header, String written, String meant, int warnings) throws Exception {
    SavFile file =
        SavFile.read(
            Files.writeString(
                folder.resolve("a.sav"), header + "\nP.VAL " + written + "\n<END>\n"));

    assertThat(file.entries().get(0).texts()).containsExactly(ByteText.fromUnicode(meant));
    assertThat(file.warnings()).hasSize(warnings);
  }

  @Test
  void anArrayMayGoOnOverSeveralLinesAndTheFirstEndCounts() throws Exception {
    String text = "A @array@ { \"1\" \"2\n5\"\n \"}\" }\nB 2\n<END>\nC 3\n<END>\n";

    assertThat(SavFile.read(Files.writeString(folder.resolve("a.sav"), text)).entries())
        .extracting(entry -> entry.name() + entry.texts())
        .containsExactly("A[1, 25, }]", "B[2]");
  }
}
