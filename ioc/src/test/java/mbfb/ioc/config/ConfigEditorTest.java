package mbfb.ioc.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import mbfb.driver.crate.CrateSetup;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConfigEditorTest {
  private static final String ORIGINAL =
      """
      \uFEFFconsole.listen = "127.0.0.1:8064"
      console.hosts = ['a.example', "b.example"]
      prefix = "RING:"
      lock_dir = 'lock "s" \\'
      adc = { slot = 5, sw3 = 4, ram_offset = 0x400000, bunch_offset = 17 }
      dac = { slot = 6, sw3 = 4 }
      [bus]
      type = "caen"
      bridge = "V1718"
      library = "../lib/libCAENVME.so"
      [firmware]
      reset_taps = [1, -2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]
      """
          .replace("\n", "\r\n");

  @TempDir Path folder;

  @Test
  void keepsEveryKeyAndWhereRelativePathsLead() throws Exception {
    Path in = Files.writeString(folder.resolve("in.toml"), ORIGINAL);
    Path beside = folder.resolve("out.toml");
    Path elsewhere = Files.createDirectory(folder.resolve("sub")).resolve("out.toml");

    for (Path out : List.of(beside, elsewhere)) {
      Files.writeString(out, new ConfigEditor(in, out).text());
      assertThat(ConfigFile.read(out)).isEqualTo(ConfigFile.read(in));
    }
    assertThat(beside).content().contains("\"../lib/libCAENVME.so\"");
  }

  @Test
  void setsAndRemovesKeysUnderCommentsOfAnyText() throws Exception {
    Path file = Files.writeString(folder.resolve("in.toml"), ORIGINAL);
    ConfigEditor editor = new ConfigEditor(file, file);
    editor.addRemark("two\nlines\u0007 and " + "word ".repeat(60));
    editor.set("adc", "ram_offset", Optional.empty(), "It is gone.");
    editor.set("firmware", "iir_shift", Optional.of("25"), "It is new.");

    CrateSetup crate = ConfigFile.read(Files.writeString(file, editor.text())).crate();

    assertThat(crate.adc().address().ramOffset()).isEmpty();
    assertThat(crate.firmware().iirShift()).isEqualTo(25);
    assertThat(editor.text()).contains("# It is gone.\n", "# It is new.\niir_shift = 25\n");
    assertThat(editor.text().lines()).allMatch(line -> line.length() <= 100);
  }
}
