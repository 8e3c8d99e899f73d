package mbfb.ioc.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import mbfb.ioc.e2e.Program;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A short seeded pass of Jazzer; {@code -Dmbfb.fuzzSeconds=N} makes it a long, unseeded one. */
class FuzzIT {
  private static final int RUNS = 3000;

  @TempDir Path folder;

  /** Otherwise the fuzzer would explore little but the error paths. */
  @ParameterizedTest
  @EnumSource(Parser.class)
  void eachSeedIsValid(Parser parser) throws Exception {
    assertThat(FuzzTarget.read(parser, folder, parser.seed())).isTrue();
  }

  @Test
  void noInputBreaksAParser() throws Exception {
    Path corpus = Files.createDirectory(folder.resolve("corpus"));
    List<Parser> parsers = List.of(Parser.values());
    for (Parser parser : parsers) {
      byte[] seed = parser.seed();
      Files.write(
          corpus.resolve(parser.name()),
          ByteBuffer.allocate(seed.length + 1)
              .put((byte) parsers.indexOf(parser))
              .put(seed)
              .array());
    }
    int seconds = Integer.getInteger("mbfb.fuzzSeconds", 0);
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx2g",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=" + (seconds > 0 ? 4 : 1),
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + FuzzTarget.class.getName(),
                "--instrumentation_includes=mbfb.**",
                "--custom_hook_includes=mbfb.**",
                "-max_len=2048",
                "-timeout=60",
                "-rss_limit_mb=4096",
                "-verbosity=0",
                "-entropic_scale_per_exec_time=1",
                "-print_final_stats=1",
                "-artifact_prefix=" + Path.of("target").toAbsolutePath() + "/",
                corpus.toString()));
    command.addAll(
        seconds > 0 ? List.of("-max_total_time=" + seconds) : List.of("-seed=1", "-runs=" + RUNS));
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(Files.createDirectory(folder.resolve("work")).toFile());
    builder.environment().put("MBFB_LOG_LEVEL", "error");

    try (Program jazzer = new Program(builder)) {
      await()
          .atMost(Program.PATIENCE.multipliedBy(3).plusSeconds(seconds))
          .until(() -> !jazzer.process().isAlive());
      List<String> lines =
          jazzer.output().lines().filter(line -> !line.startsWith("INFO: ")).toList();
      assertThat(jazzer.awaitExit()).as(String.join("\n", lines)).isZero();
      assertThat(lines)
          .noneMatch(line -> line.contains("ERROR"))
          .anyMatch(line -> line.matches("stat::number_of_executed_units: \\d{4,}"));
      lines.stream().filter(line -> line.startsWith("stat::n")).forEach(System.out::println);
    }
  }
}
