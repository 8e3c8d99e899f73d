package mbfb.ioc.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WholeFileTest {
  @TempDir Path folder;

  @Test
  void aFileAppearsOnlyWhenItIsComplete() throws IOException {
    Path file = folder.resolve("a");
    WholeFile.create(
        file,
        out -> {
          out.write('x');
          out.flush();
          assertThat(file).doesNotExist();
        });
    assertThat(file).hasContent("x");
    assertThat(folder.toFile().list()).containsExactly("a");
  }

  @Test
  void aFileThatAppearsMeanwhileIsKept() {
    Path file = folder.resolve("a");
    assertThatThrownBy(() -> WholeFile.create(file, out -> Files.writeString(file, "theirs")))
        .isInstanceOf(FileAlreadyExistsException.class);
    assertThat(file).hasContent("theirs");
    assertThat(folder.toFile().list()).containsExactly("a");
  }

  @Test
  void aFailedReplacementKeepsTheOldFile() throws IOException {
    Path file = Files.writeString(folder.resolve("a"), "old");
    WholeFile.Content failing =
        out -> {
          out.write(new byte[1 << 20]);
          throw new IOException("No space left on device");
        };
    assertThatIOException().isThrownBy(() -> WholeFile.replace(file, failing));
    assertThat(file).hasContent("old");
    assertThat(folder.toFile().list()).containsExactly("a");

    WholeFile.replace(file, out -> out.write('x'));
    assertThat(file).hasContent("x");
  }
}
