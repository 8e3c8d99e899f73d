package mbfb.ioc.e2e;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Debian's Python, whose pyepics drives the real C client library, libca. */
public final class Python {
  private static final String INTERPRETER = "/usr/bin/python3";
  private static final Map<String, Boolean> INSTALLED = new ConcurrentHashMap<>();

  private Python() {}

  /** Skips the test if pyepics is missing; in CI, fails it. */
  public static void requirePyepics() {
    require("epics", "python3-pyepics");
  }

  public static void require(String module, String debianPackage) {
    SystemPackage.require(debianPackage, INSTALLED.computeIfAbsent(module, Python::canImport));
  }

  /** Runs Python source that checks with {@code assert}, and returns what it printed. */
  public static String run(Loopback loopback, String source)
      throws IOException, InterruptedException {
    try (Program python = start(loopback, "-c", source)) {
      return python.awaitSuccess();
    }
  }

  /** Starts the interpreter, which finds the modules in {@code src/test/python}. */
  public static Program start(Loopback loopback, String... arguments) throws IOException {
    return new Program(command(loopback, arguments));
  }

  static ProcessBuilder command(Loopback loopback, String... arguments) {
    requirePyepics();
    ProcessBuilder builder =
        loopback.process(
            Stream.concat(Stream.of(INTERPRETER, "-B", "-u"), Stream.of(arguments)).toList());
    builder.environment().put("PYTHONPATH", Path.of("src/test/python").toAbsolutePath().toString());
    // With no caRepeater on the PATH, libca leaves no daemon behind.
    builder.environment().put("PATH", "/nonexistent");
    return builder;
  }

  private static boolean canImport(String module) {
    String probe =
        "import importlib.util, sys; sys.exit(not importlib.util.find_spec('" + module + "'))";
    try (Program python = new Program(new ProcessBuilder(INTERPRETER, "-c", probe))) {
      return python.awaitExit() == 0;
    } catch (IOException | InterruptedException e) {
      return false;
    }
  }
}
