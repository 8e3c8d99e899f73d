package mbfb.driver.bus;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import jnr.ffi.LibraryLoader;

/** A C stand-in for a bridge, from src/test/c, compiled once and controlled through jnr-ffi. */
record StandIn(Path library, Controls controls) {
  private static final Map<String, StandIn> COMPILED = new HashMap<>();

  public interface Controls {
    void attach(String file, long base);

    void set(String name, long value);

    long get(String name);

    String violation();

    String host();
  }

  static synchronized StandIn compile(String name, String... flags) throws Exception {
    String key = name + String.join("", flags);
    if (!COMPILED.containsKey(key)) {
      Path library =
          Files.createDirectories(Path.of("target", "standins").toAbsolutePath())
              .resolve("lib" + key + ".so");
      List<String> command =
          new ArrayList<>(List.of("gcc", "-shared", "-fPIC", "-O2", "-Wall", "-U_FORTIFY_SOURCE"));
      command.addAll(List.of(flags));
      command.addAll(List.of("-o", library.toString(), "src/test/c/" + name + ".c"));
      run(command);
      Controls controls =
          LibraryLoader.create(Controls.class)
              .mapper((function, context) -> "standin_" + function)
              .load(library.toString());
      COMPILED.put(key, new StandIn(library, controls));
    }
    return COMPILED.get(key);
  }

  private static void run(List<String> command) throws Exception {
    boolean required = "true".equals(System.getenv("CI"));
    assumeTrue(
        required
            || (System.getProperty("os.name").equals("Linux")
                && Files.exists(Path.of("/usr/include/stdio.h"))),
        "needs Linux with gcc and libc6-dev");
    Process compiler;
    try {
      compiler = new ProcessBuilder(command).redirectErrorStream(true).start();
    } catch (IOException e) {
      assumeTrue(required, "needs gcc");
      throw e;
    }
    String output = new String(compiler.getInputStream().readAllBytes(), UTF_8);
    assertThat(compiler.waitFor()).as(output).isZero();
  }

  void set(String name, long value) {
    controls.set(name, value);
  }

  long get(String name) {
    return controls.get(name);
  }
}
