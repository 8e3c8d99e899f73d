package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The shipped example rules on the simulator, as libca sees them. */
class AccessIT {
  @Test
  void rightsAreEnforcedLoggedAndFollowAReload(@TempDir Path folder) throws Exception {
    Python.requirePyepics();
    String example = Files.readString(Path.of("src/main/dist/examples/mbfb.acf"));
    String asOperator =
        example.replace("{operator}", "{\"" + System.getProperty("user.name") + "\"}");
    Path rules = Files.writeString(folder.resolve("mbfb.acf"), asOperator);
    try (Mbfb ioc = Mbfb.run("--sim", "--acf", rules.toString(), "--state-dir", folder.toString());
        Program client =
            Python.start(
                ioc.loopback(),
                "-c",
                """
            import epics, pathlib, queue, sys
            rules = pathlib.Path(sys.argv[1])
            def connected(name, **options):
                pv = epics.PV("MBFB:" + name, **options)
                assert pv.wait_for_connection(60), name
                return pv
            def reload(text):
                rules.write_text(text)
                connected("IOC:READACF").put(1, wait=True)
                return connected("IOC:ACF_STATUS.VAL$").get(as_string=True, use_monitor=False, timeout=60)

            restricted = ["ADC:RESET", "DAC:RESET", "ADC:PHASE_RISE", "ADC:PHASE_FALL", "ADC:RING:LOAD",
                          "DAC:RING:LOAD", "SELFTEST:START", "ADC:FIR_GAIN.FLNK"]
            print("writable:", [name for name in restricted if connected(name).write_access])
            rights = queue.Queue()
            gain = connected("ADC:FIR_GAIN", access_callback=lambda read, write, pv: rights.put((read, write)))
            gain.put(4, wait=True)
            gain.put(99, wait=True)

            good = rules.read_text()
            print(reload("ASG(DEFAULT) { RULE(1, RAED) }").split(":")[0], gain.write_access)
            reload(good.replace("RULE(0, WRITE, TRAPWRITE)", "RULE(0, READ)"))
            while rights.get(timeout=60) != (True, False):
                pass
            print("now read-only at", gain.get(use_monitor=False, timeout=60))
            """,
                rules.toString())) {
      assertThat(client.awaitSuccess())
          .contains("writable: []", "Old rules stay True", "now read-only at 4");
    }

    assertThat(folder.resolve("sim/puts.log"))
        .content()
        .containsPattern(
            "user=\""
                + System.getProperty("user.name")
                + "\" host=\".+\" from=127.0.0.1 pv=\"MBFB:ADC:FIR_GAIN\" old=\\d+ new=4\n")
        .containsPattern("pv=\"MBFB:ADC:FIR_GAIN\" old=4 new=99 refused=\".*out of range")
        .containsPattern("pv=\"MBFB:IOC:READACF\" old=0 new=1 refused=\".*mbfb.acf:1: ");
  }

  @Test
  void aBrokenFileStopsTheStart(@TempDir Path folder) throws Exception {
    Path rules =
        Files.writeString(
            folder.resolve("bad.acf"), "ASG(DEFAULT) {\n  RULE(1, WRITE) { UAG(nobody) }\n}");
    try (Mbfb ioc =
        Mbfb.start(Loopback.allocate(), Map.of(), "run", "--sim", "--acf", rules.toString())) {
      assertThat(ioc.awaitExit()).isEqualTo(1);
      assertThat(ioc.output())
          .isEqualTo(rules + ":2: there is no UAG \"nobody\" before this line\n");
    }
  }
}
