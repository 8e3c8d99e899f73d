package mbfb.db.saved;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AtomicFileTest {
  @TempDir Path folder;

  @Test
  void aFileAppearsOnlyWhenItIsComplete() throws IOException {
    Path file = folder.resolve("a");
    AtomicFile.create(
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
    assertThatThrownBy(() -> AtomicFile.create(file, out -> Files.writeString(file, "theirs")))
        .isInstanceOf(FileAlreadyExistsException.class);
    assertThat(file).hasContent("theirs");
    assertThat(folder.toFile().list()).containsExactly("a");
  }

  @Test
  void aDraftThatAKillLeftInTheOwnFolderIsReused() throws IOException {
    Files.writeString(folder.resolve("a.new"), "half of a longer content");
    AtomicFile.replaceInOwnFolder(folder.resolve("a"), new byte[] {'x'});
    assertThat(folder.resolve("a")).hasContent("x");
    assertThat(folder.toFile().list()).containsExactly("a");
  }

  @Test
  void aFailedReplacementKeepsTheOldFile() throws IOException {
    Path file = Files.writeString(folder.resolve("a"), "old");
    AtomicFile.Content failing =
        out -> {
          out.write(new byte[1 << 20]);
          throw new IOException("No space left on device");
        };
    assertThatIOException()
        .isThrownBy(() -> AtomicFile.replace(file, failing))
        .withMessage("cannot write " + file + ": No space left on device");
    assertThat(file).hasContent("old");
    assertThat(folder.toFile().list()).containsExactly("a");

    AtomicFile.replace(file, out -> out.write('x'));
    assertThat(file).hasContent("x");
  }
}
