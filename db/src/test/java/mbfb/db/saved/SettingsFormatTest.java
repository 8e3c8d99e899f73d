package mbfb.db.saved;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import mbfb.db.value.DataType;
import mbfb.db.value.Value;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsFormatTest {
  /** Version 1 as it was released. Every later mbfb must read this. */
  private static final String VERSION_1 =
      """
      mbfb-settings 1
      "#odd" 1
      A:ARRAY [1.5, -0.0, NaN]
      A:BIG 18446744073709551615
      A:EMPTY []
      A:REAL 0.1
      A:TEXT "µ \\"q\\" \\\\ \\x0a"
      A:TEXTS ["", "a, b]"]
      B.SCAN 6
      end-of-settings
      """;

  @TempDir Path folder;

  @Test
  void versionOneIsReadAndWrittenAsReleased() throws Exception {
    Map<String, Value> settings = SettingsFormat.parse("f", VERSION_1);

    assertThat(settings.get("A:TEXT")).hasToString("\u00c2\u00b5 \"q\" \\ \n");
    assertThat(settings.get("A:ARRAY").elements().toDoubles())
        .containsExactly(1.5, -0.0, Double.NaN);
    assertThat(settings.get("A:BIG").toBits(DataType.UINT64)).isEqualTo(-1);
    assertThat(settings.get("#odd").toLong()).isEqualTo(1);
    assertThat(new String(SettingsFormat.format(settings), UTF_8)).isEqualTo(VERSION_1);
  }

  @Test
  void everyDoubleIntegerAndByteStringComesBackExactly() throws Exception {
    Random random = new Random(5);
    Map<String, Value> settings = new HashMap<>();
    for (double edge :
        new double[] {
          -0.0, Double.MIN_VALUE, Double.MAX_VALUE, Double.NEGATIVE_INFINITY, 1e15, 1e22
        }) {
      settings.put("edge" + edge, Value.of(edge));
    }
    for (int i = 0; i < 2000; i++) {
      byte[] bytes = new byte[random.nextInt(6)];
      random.nextBytes(bytes);
      double real = Double.longBitsToDouble(random.nextLong());
      settings.put("real" + i, Value.of(Double.isNaN(real) ? 0 : real));
      settings.put("integer" + i, Value.of(random.nextLong()));
      settings.put("text" + new String(bytes, ISO_8859_1), Value.of(new String(bytes, ISO_8859_1)));
    }

    Map<String, Value> back =
        SettingsFormat.read(Files.write(folder.resolve("f"), SettingsFormat.format(settings)));

    assertThat(back.keySet()).isEqualTo(settings.keySet());
    settings.forEach(
        (name, value) ->
            assertThat(back.get(name).type() + " " + back.get(name))
                .isEqualTo(value.type() + " " + value));
  }

  @Test
  void aFileThatWentThroughAWindowsEditorReadsTheSame() throws Exception {
    Path file =
        Files.writeString(
            folder.resolve("f"),
            "\ufeff# note\r\n" + VERSION_1.replace("\n", " \r\n").replace("A:REAL ", "A:REAL\t"));

    assertThat(new String(SettingsFormat.format(SettingsFormat.read(file)), UTF_8))
        .isEqualTo(VERSION_1);
  }

  @Test
  void noPartOfAFilePassesForTheWhole() {
    for (int length = 0; length < VERSION_1.length() - 1; length++) {
      String torn = VERSION_1.substring(0, length);
      assertThatThrownBy(() -> SettingsFormat.parse("f", torn))
          .isInstanceOf(IOException.class)
          .hasMessageStartingWith("f:");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      B 1,5       | there is text after the value
      B text      | expected a number, a quoted string or an array
      B "open     | the closing quote is missing
      B [1, "a"]  | an array has both strings and numbers
      A 2         | "A" is given twice
      """)
  void aFaultIsNamedWithItsLine(String line, String message) {
    assertThatThrownBy(
            () -> SettingsFormat.parse("f", "mbfb-settings 1\nA 1\n" + line + "\nend-of-settings"))
        .hasMessage("f:3: " + message);
  }
}
