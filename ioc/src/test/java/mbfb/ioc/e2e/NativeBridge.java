package mbfb.ioc.e2e;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/**
 * One of the driver's C stand-ins for a bridge, compiled for the packaged product to load.
 *
 * @param busKeys the table [bus] that selects it
 * @param loader the variables that make a process load it
 */
record NativeBridge(String busKeys, Map<String, String> loader) {
  static NativeBridge vmeUser(Path directory) throws Exception {
    Path library = compile("vme_user", directory.resolve("libvme_user.so"));
    return new NativeBridge(
        "type = 'vme_user'\ndevice = '/standin/m0'", Map.of("LD_PRELOAD", library.toString()));
  }

  static NativeBridge caen(Path directory) throws Exception {
    compile("caen", directory.resolve("libCAENVME.so"));
    return new NativeBridge(
        "type = 'caen'\nbridge = 'V1718'\ntransfer = 'blt'",
        Map.of("LD_LIBRARY_PATH", directory.toString()));
  }

  /** Returns the variables for a process whose crate is this file, from this VME address on. */
  Map<String, String> variables(Path crate, long base) {
    Map<String, String> variables = new HashMap<>(loader);
    variables.put("STANDIN_FILE", crate.toString());
    variables.put("STANDIN_BASE", Long.toString(base));
    return variables;
  }

  private static Path compile(String name, Path library) throws Exception {
    assumeTrue(
        "true".equals(System.getenv("CI"))
            || (Files.exists(Path.of("/usr/bin/gcc"))
                && Files.exists(Path.of("/usr/include/stdio.h"))),
        "needs the Debian packages gcc and libc6-dev");
    try (Program gcc =
        new Program(
            new ProcessBuilder(
                "gcc",
                "-shared",
                "-fPIC",
                "-O2",
                "-U_FORTIFY_SOURCE",
                "-o",
                library.toString(),
                "../driver/src/test/c/" + name + ".c"))) {
      gcc.awaitSuccess();
    }
    return library;
  }
}
