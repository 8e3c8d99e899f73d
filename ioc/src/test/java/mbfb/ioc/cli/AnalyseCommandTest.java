package mbfb.ioc.cli;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import mbfb.db.saved.AtomicFile;
import mbfb.ioc.export.DataFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AnalyseCommandTest {
  private static final Path RELEASE = Path.of("src/test/resources/release");

  @TempDir Path folder;
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  private int analyse(Path file, String... options) {
    out.getBuffer().setLength(0);
    return Main.execute(
        Map.of(),
        new PrintWriter(out, true),
        new PrintWriter(err, true),
        Stream.concat(Stream.of("analyse", file.toString()), Stream.of(options))
            .toArray(String[]::new));
  }

  private JsonObject json(Path file, String... options) {
    String[] all = Stream.concat(Stream.of("--json"), Stream.of(options)).toArray(String[]::new);
    assertThat(analyse(file, all)).as(err.toString()).isZero();
    return JsonParser.parseString(out.toString()).getAsJsonObject();
  }

  /** The samples of bunch 0 are those in the first column of capture.csv. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "capture.npz",
        "capture.csv",
        "state/crate/post-mortem/pm-20261220T052625.039Z.npz"
      })
  void theReleasesFilesOpen(String name) {
    JsonObject results = json(RELEASE.resolve(name));

    assertThat(results.get("ADC:RING:TURNS").getAsInt()).isEqualTo(4);
    assertThat(results.getAsJsonArray("ADC:RING:MEAN").get(0).getAsDouble())
        .isEqualTo((-27 + 75 - 84 + 35) / 4.0);
    assertThat(results.get("BEAM:FS").isJsonNull()).isTrue();
    assertThat(results.get("BEAM:FS.SEVR").getAsString()).isEqualTo("INVALID");
    assertThat(results.get("BEAM:FS.AMSG").getAsString()).isEqualTo("needs 64 turns or more");
    assertThat(err.toString()).contains("the file lacks", "BEAM:FS_MIN");
  }

  @Test
  void aCsvFileThatASpreadsheetSavedReadsLikeTheClean() throws IOException {
    String clean = Files.readString(RELEASE.resolve("capture.csv"));
    String saved =
        clean
            .replace(",", ",0;")
            .replaceAll("(?m)^(#.*)$", "\"$1\";;;")
            .replace("\n", "\r\n;;\r\n");
    Path file = Files.writeString(folder.resolve("saved.txt"), "sep=;\r\n" + saved, UTF_16);

    assertThat(json(file)).isEqualTo(json(RELEASE.resolve("capture.csv")));
  }

  @Test
  void theBandTheMaskAndTheRfFrequencyCanBeChosen() throws IOException {
    Random noise = new Random(1);
    short[] samples = new short[2048 * 480];
    for (int i = 0; i < samples.length; i++) {
      double turns = 2 * Math.PI * i / 480;
      double motion = 20 * Math.cos((17 + 0.006) * turns) + 6 * Math.cos((300 + 0.02) * turns);
      samples[i] = (short) (i % 480 == 5 ? 127 : Math.round(motion + noise.nextGaussian()));
    }
    Path file = folder.resolve("beam.npz");
    AtomicFile.create(
        file,
        new DataFile("mbfb-capture", 1)
                .text("board", "ADC")
                .text("time", "2026-01-01T00:00:00Z")
                .samples("samples", samples)
            ::writeNpz);

    assertThat(analyse(file)).isZero();
    assertThat(out.toString())
        .containsPattern("BEAM:TOP_MODE +17  MINOR: 0.2% of the samples clip");

    JsonObject masked = json(file, "--mask=5", "--rf=480e6");
    assertThat(masked.has("BEAM:TOP_MODE.SEVR")).isFalse();
    assertThat(masked.get("BEAM:FS").getAsDouble()).isCloseTo(6000, within(10.0));

    JsonObject above = json(file, "--mask=5", "--rf=480e6", "--band=15000,25000");
    assertThat(above.get("BEAM:TOP_MODE").getAsInt()).isEqualTo(300);
    assertThat(above.getAsJsonArray("BEAM:MODES").get(300).getAsDouble()).isCloseTo(6, within(0.1));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          (?s).*              | ''                  | is empty
          (?s).+              | a,b                 | is not a capture, post-mortem or measurement of mbfb
          (?s).+              | PK and more         | is damaged or cut short
          mbfb-capture        | other               | its format is "other"
          format_version: 1   | format_version: 2   | was written by a later release
          ,[-0-9]+\\n$        | ''                  | line 34 has 479 cells, but a turn has 480
          (?m)^75,            | 128,                | line 32, cell 1: "128" is not a whole number
          (?m)^75,            | '#N/A,'             | line 32, cell 1: "#N/A" is not a whole number
          '# prefix: MBFB:'   | '# turns: 5'        | holds 4 turns, but its member "turns" says 5
          '# prefix: MBFB:'   | '# board: DAC'      | line 4 gives board a second time
          '# prefix: MBFB:'   | '# BEAM:RF: 7'      | RF 7 is out of range
          '# board: ADC'      | ''                  | board is missing
          IIR_GAIN: 9         | IIR_GAIN: high      | ADC:IIR_GAIN is "high", which is not a number
          """)
  void aBadFileIsNamedWithTheCause(String pattern, String replacement, String cause)
      throws IOException {
    String clean = Files.readString(RELEASE.resolve("capture.csv"));
    Path file =
        Files.writeString(folder.resolve("x.csv"), clean.replaceFirst(pattern, replacement));

    assertThat(analyse(file)).isEqualTo(1);
    assertThat(err.toString()).startsWith("mbfb: " + file + ": ").contains(cause).hasLineCount(1);
    assertThat(out.toString()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "'--band=9000,3000', 2, two rising numbers",
    "'--band=1,3000', 2, FS_MIN 1 is out of range",
    "--mask=0-479, 2, at least one bunch",
    "'--window=-1,1', 1, is not a measurement",
  })
  void aBadOptionIsNamed(String option, int exit, String cause) {
    assertThat(analyse(RELEASE.resolve("capture.npz"), option)).isEqualTo(exit);
    assertThat(err.toString()).contains(cause).hasLineCount(1);
  }
}
