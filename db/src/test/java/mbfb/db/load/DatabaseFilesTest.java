package mbfb.db.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DatabaseFilesTest {
  private static final Map<String, String> MACROS = Map.of("P", "X:");

  private final Problems problems = new Problems();
  private final List<Definition> definitions = new ArrayList<>();

  @TempDir Path folder;

  @Test
  void readsBundledFiles() throws LoadException {
    DatabaseFiles.readResource(
        getClass(), "bundled/flags.substitutions", MACROS, problems, definitions::add);
    problems.throwIfAny();
    assertThat(definitions).map(Loaded::describe).containsExactly("bi X:one");
  }

  @Test
  void namesAMissingFile() {
    Path file = folder.resolve("none.db");
    DatabaseFiles.read(file, MACROS, problems, definitions::add);
    assertThat(Loaded.lines(problems)).containsExactly(file + ": no such file");
  }
}
