package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/**
 * Compares mbfb with a C IOC's recorded answers or, given {@code -Dmbfb.softIoc=/path/to/softIoc},
 * with a live one. docs/differential-test.md explains the scripts.
 */
class DifferentialIT {
  @Test
  void libcaSeesNoDifferenceFromBase() throws Exception {
    Python.requirePyepics();
    List<String> command =
        new ArrayList<>(List.of("/usr/bin/python3", "-B", "src/test/python/differential"));
    command.addAll(List.of("--timeout", "60"));
    String softIoc = System.getProperty("mbfb.softIoc", "");
    if (!softIoc.isEmpty()) {
      command.addAll(List.of("--soft-ioc", softIoc));
    }
    // The runner starts the servers itself, on private loopback ports.
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    builder.environment().put("MBFB_SKIP_BUILD", "1");
    try (Program runner = new Program(builder)) {
      // The runner has its own timeout for each step, and takes minutes on a busy computer.
      await().atMost(Program.PATIENCE.multipliedBy(4)).until(() -> !runner.process().isAlive());
      assertThat(runner.awaitSuccess()).containsPattern("(?m)^([1-9]\\d*) of \\1 scripts agree$");
    }
  }
}
