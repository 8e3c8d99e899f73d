package mbfb.db.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextFileTest {
  @TempDir Path folder;

  private String read(byte[] bytes) throws IOException {
    return TextFile.read(Files.write(folder.resolve("file"), bytes));
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8,false",
    "UTF-8,true",
    "UTF-16LE,false",
    "UTF-16LE,true",
    "UTF-16BE,false",
    "UTF-16BE,true",
    "windows-1252,false"
  })
  void readsEncodingsAndLineEnds(String charset, boolean marked) throws IOException {
    String text = (marked ? "\uFEFF" : "") + "5 µs\r\n3 €\r°C\n";
    assertThat(read(text.getBytes(charset))).isEqualTo("5 µs\n3 €\n°C\n");
  }

  @Test
  void readsUtf8AndLatin1InOneFile() throws IOException {
    assertThat(read("Âµs °C Â".getBytes(ISO_8859_1))).isEqualTo("µs °C Â");
  }

  @Test
  void saysWhyAFileCannotBeRead() throws IOException {
    Path huge = folder.resolve("huge");
    try (RandomAccessFile sparse = new RandomAccessFile(huge.toFile(), "rw")) {
      sparse.setLength((128 << 20) + 1);
    }
    assertThatIOException().isThrownBy(() -> TextFile.read(huge)).withMessageContaining("128 MiB");
    assertThatIOException()
        .isThrownBy(() -> TextFile.read(folder.resolve("none")))
        .withMessage("no such file");
    assertThatIOException()
        .isThrownBy(() -> TextFile.read(folder))
        .withMessage("is a directory, not a file");
    assertThatIOException()
        .isThrownBy(() -> read(new byte[] {0x7F, 'E', 'L', 'F', 0, 0}))
        .withMessageContaining("not a text file");
  }
}
