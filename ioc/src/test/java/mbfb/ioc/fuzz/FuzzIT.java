package mbfb.ioc.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mbfb.ioc.e2e.Program;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * A short seeded pass of Jazzer over all targets. {@code -Dmbfb.fuzz=calc,search} instead gives
 * each of those targets an unseeded run of its own, of {@code -Dmbfb.fuzzRuns} or a million inputs.
 */
class FuzzIT {
  private static final int SHORT_RUN = 3000;

  @TempDir Path folder;

  /** Otherwise the fuzzer would explore little but the error paths. */
  @ParameterizedTest
  @EnumSource(Target.class)
  void eachSeedIsValid(Target target) throws Exception {
    for (byte[] seed : target.seeds()) {
      assertThat(target.takes(seed)).as(new String(seed, ISO_8859_1)).isTrue();
    }
  }

  @Test
  void noInputBreaksATarget() throws Exception {
    String chosen = System.getProperty("mbfb.fuzz");
    if (chosen == null) {
      fuzz(List.of(Target.values()), SHORT_RUN, true);
      return;
    }
    for (String name : chosen.toUpperCase(Locale.ROOT).split(",", -1)) {
      fuzz(List.of(Target.valueOf(name)), Integer.getInteger("mbfb.fuzzRuns", 1_000_000), false);
    }
  }

  private void fuzz(List<Target> targets, int runs, boolean isShort) throws Exception {
    String names = targets.stream().map(Target::name).collect(Collectors.joining(" "));
    ProcessBuilder builder =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Xmx2g",
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=" + (isShort ? 1 : 4),
            "-cp",
            System.getProperty("java.class.path"),
            "com.code_intelligence.jazzer.Jazzer",
            "--target_class=" + JazzerEntry.class.getName(),
            "--target_args=" + names,
            "--instrumentation_includes=mbfb.**",
            "--custom_hook_includes=mbfb.**",
            "-max_len=1024",
            "-timeout=60",
            "-rss_limit_mb=4096",
            "-entropic_scale_per_exec_time=1",
            "-seed=" + (isShort ? 1 : 0),
            "-runs=" + runs,
            "-artifact_prefix=" + Path.of("target").toAbsolutePath() + "/",
            corpusOf(targets).toString());
    builder.environment().put("MBFB_LOG_LEVEL", "error");
    try (Program jazzer = new Program(builder)) {
      await()
          .atMost(Program.PATIENCE.multipliedBy(3).plusMillis(10L * runs))
          .until(() -> !jazzer.process().isAlive());
      List<String> lines =
          jazzer.output().lines().filter(line -> !line.matches("INFO: .*|#\\d+\t[NRp].*")).toList();
      assertThat(jazzer.awaitExit()).as(String.join("\n", lines)).isZero();
      assertThat(lines)
          .noneMatch(line -> line.contains("ERROR"))
          .anyMatch(line -> line.startsWith("Done " + runs + " runs"));
      Stream<String> summary = lines.stream().filter(line -> line.matches("#\\d+\tDONE.*|Done .*"));
      System.out.println(names + ": " + summary.collect(Collectors.joining("; ")));
    }
  }

  private Path corpusOf(List<Target> targets) throws IOException {
    Path corpus = Files.createTempDirectory(folder, "corpus");
    int count = 0;
    for (Target target : targets) {
      for (byte[] seed : target.seeds()) {
        ByteBuffer input = ByteBuffer.allocate(seed.length + 1);
        input.put((byte) targets.indexOf(target)).put(seed);
        Files.write(corpus.resolve("seed" + count++), input.array());
      }
    }
    return corpus;
  }
}
