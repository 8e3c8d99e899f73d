package mbfb.ioc.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import mbfb.db.calc.Expression;
import mbfb.db.calc.ExpressionException;
import mbfb.db.load.AccessRules;
import mbfb.db.load.DatabaseFiles;
import mbfb.db.load.LoadException;
import mbfb.db.load.Problems;
import mbfb.db.load.RequestFile;
import mbfb.db.saved.SavFile;
import mbfb.db.saved.SettingsFormat;

/** Feeds arbitrary bytes to the parsers of files. None of these builds a database. */
final class FileFuzzing {
  private static final Map<String, String> MACROS = Map.of("P", "X:");

  /** The files are in memory, so that no input can name a real one. */
  private static final FileSystem FILES = inMemory();

  private FileFuzzing() {}

  static Path file(String name, byte[] bytes) throws IOException {
    return Files.write(FILES.getPath("/", name), bytes);
  }

  static void database(byte[] bytes) throws IOException, LoadException {
    definitions(file("fuzz.db", bytes));
  }

  static void substitutions(byte[] bytes) throws IOException, LoadException {
    definitions(file("fuzz.substitutions", bytes));
  }

  static void access(byte[] bytes) throws IOException, LoadException {
    AccessRules.read(file("fuzz.acf", bytes), MACROS);
  }

  static void autosave(byte[] bytes) throws IOException, LoadException {
    SavFile.read(file("fuzz.sav", bytes));
  }

  static void request(byte[] bytes) throws IOException, LoadException {
    Problems problems = new Problems();
    RequestFile.read(file("fuzz.req", bytes), MACROS, problems);
    problems.throwIfAny();
  }

  static void calc(byte[] bytes) throws ExpressionException {
    Expression.compile(new String(bytes, ISO_8859_1))
        .evaluate(new double[] {0, 1, -1, 2.5, 1e300, Double.NaN, 0, 0, 0, 0, 0, 0}, 3);
  }

  /** Whatever is read must also survive being written and read again. */
  static void settings(byte[] bytes) throws IOException {
    byte[] written = SettingsFormat.format(SettingsFormat.read(file("fuzz.txt", bytes)));
    try {
      assertThat(SettingsFormat.format(SettingsFormat.parse("again", new String(written, UTF_8))))
          .isEqualTo(written);
    } catch (IOException e) {
      throw new AssertionError("what was written cannot be read", e);
    }
  }

  private static void definitions(Path file) throws LoadException {
    Problems problems = new Problems();
    DatabaseFiles.read(file, MACROS, problems, definition -> {});
    problems.throwIfAny();
  }

  /** A zip file system keeps what is written in memory until it is closed, which is never. */
  private static FileSystem inMemory() {
    try {
      Path zip = Files.createTempFile("fuzz", ".zip");
      Files.delete(zip);
      FileSystem files =
          FileSystems.newFileSystem(zip, Map.of("create", true, "noCompression", true));
      zip.toFile().deleteOnExit();
      Files.writeString(
          files.getPath("/t.template"), "record(ao, \"$(N=n)\") { field(VAL, \"$(V=0)\") }");
      Files.writeString(files.getPath("/t.req"), "$(P)a.DESC");
      return files;
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }
}
