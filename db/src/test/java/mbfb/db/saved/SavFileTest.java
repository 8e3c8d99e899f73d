package mbfb.db.saved;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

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

    assertThat(SavFile.read(file))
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
}
