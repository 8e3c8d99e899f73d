package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Loads too much for the heap through the launcher, whose JVM exits at once if it runs out. */
class SmallHeapIT {
  @TempDir Path folder;

  @Test
  void theFileAndTheOptionAreNamed() throws Exception {
    Path large = Files.writeString(folder.resolve("large.db"), "# comment\n".repeat(3_000_000));
    Path many =
        Files.write(
            folder.resolve("many.db"),
            IntStream.range(0, 50_000).mapToObj(i -> "record(seq, s" + i + ")").toList());
    ProcessBuilder check =
        new ProcessBuilder("../mbfb", "check", "--db", large.toString(), "--db", many.toString());
    check.environment().putAll(Map.of("MBFB_JAVA_OPTS", "-Xmx32m", "MBFB_SKIP_BUILD", "1"));

    try (Program program = new Program(check)) {
      assertThat(program.awaitExit()).as(program.output()).isEqualTo(1);
      assertThat(program.output())
          .contains("large.db: the Java heap of 32 MiB is too small", "MBFB_JAVA_OPTS=-Xmx128m")
          .containsPattern("many.db:\\d+: the Java heap");
    }
  }
}
