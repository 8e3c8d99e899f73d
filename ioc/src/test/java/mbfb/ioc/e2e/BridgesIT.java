package mbfb.ioc.e2e;

import static mbfb.ioc.e2e.Boards.eventually;
import static mbfb.ioc.e2e.PlainCrate.ADC;
import static mbfb.ioc.e2e.PlainCrate.DAC;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** From a put through the packaged IOC and jnr-ffi to the driver's C stand-in for each bridge. */
class BridgesIT {
  @TempDir Path directory;

  private String compile(String name) throws Exception {
    assumeTrue(
        "true".equals(System.getenv("CI"))
            || (Files.exists(Path.of("/usr/bin/gcc"))
                && Files.exists(Path.of("/usr/include/stdio.h"))),
        "needs the Debian packages gcc and libc6-dev");
    String library = directory.resolve("lib" + name + ".so").toString();
    try (Program gcc =
        new Program(
            new ProcessBuilder(
                "gcc",
                "-shared",
                "-fPIC",
                "-O2",
                "-U_FORTIFY_SOURCE",
                "-o",
                library,
                "../driver/src/test/c/" + name + ".c"))) {
      gcc.awaitSuccess();
    }
    return library;
  }

  @Test
  void vmeUser() throws Exception {
    assertReachesTheNativeSide(
        "type = 'vme_user'\ndevice = '/standin/m0'", Map.of("LD_PRELOAD", compile("vme_user")));
  }

  @Test
  void caen() throws Exception {
    compile("caen");
    Files.move(directory.resolve("libcaen.so"), directory.resolve("libCAENVME.so"));
    assertReachesTheNativeSide(
        "type = 'caen'\nbridge = 'V1718'\ntransfer = 'blt'",
        Map.of("LD_LIBRARY_PATH", directory.toString()));
  }

  private void assertReachesTheNativeSide(String busKeys, Map<String, String> loader)
      throws Exception {
    PlainCrate crate = PlainCrate.withBoards(directory);
    Map<String, String> variables = new HashMap<>(loader);
    variables.putAll(Map.of("STANDIN_FILE", crate.file().toString(), "STANDIN_BASE", "0x02800000"));
    try (Mbfb ioc = Mbfb.run(Loopback.allocate(), variables, "--config", crate.configure(busKeys));
        Boards boards = new Boards(ioc)) {
      boards.put("ADC:PHASE_RISE", 0xA5);
      assertThat(crate.words().getInt(ADC + 0x120)).isEqualTo(0x00A50000);

      double[] image = new Random(6).ints(400 * 480, -128, 128).asDoubleStream().toArray();
      boards.put("DAC:RING:LOAD", image);
      assertThat((double) crate.words().get(DAC + 0x400000 + 150_001)).isEqualTo(image[150_001]);
      boards.put("DAC:RING:CAPTURE", 1);
      assertThat(boards.array("DAC:RING:DATA")).isEqualTo(image);

      crate.words().putInt(ADC, 0);
      eventually(() -> boards.get("ADC:CLOCK_LOCK") == 0);
      assertThat(ioc.output()).doesNotContain("stand-in:");
    }
  }
}
