package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import mbfb.ioc.cli.InProcess;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code capture} on the simulator's pattern, which is bunch + 7 * turn in 8 bits. */
class CaptureCommandIT {
  private static final String CHECK_PATTERN =
      """
      import datetime, numpy, os, select, subprocess, sys, time
      def check(samples, stamp):
          assert samples.shape[1] == 480 and len(samples) in (99, 100), samples.shape
          turn, bunch = numpy.indices(samples.shape)
          assert (samples == (samples[0, 0] + bunch + 7 * turn + 128) % 256 - 128).all()
          taken = datetime.datetime.fromisoformat(stamp[:19] + "+00:00").timestamp()
          assert stamp.endswith("Z") and int(sys.argv[3]) <= taken <= time.time(), stamp
      """;

  private static String startedSeconds;
  private static Mbfb ioc;
  private static Caj caj;

  @TempDir Path folder;

  @BeforeAll
  static void start() throws Exception {
    startedSeconds = Long.toString(Instant.now().getEpochSecond());
    ioc = Mbfb.run("--sim", "--prefix", "T:");
    caj = new Caj(ioc.loopback());
    Mbfb.paceSimulator(caj, "T:");
    assertThat(caj.put("T:SIM:SOURCE", 1)).isTrue();
    assertThat(caj.put("T:ADC:TURNS", 100)).isTrue();
    assertThat(caj.put("T:ADC:FIR_GAIN", 11)).isTrue();
    assertThat(caj.put("T:ADC:FIR", 1, -2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, -32768))
        .isTrue();
  }

  @AfterAll
  static void stop() {
    caj.close();
    ioc.close();
  }

  @Test
  void numpyReadsTheTurnsTheTimeAndTheSettings() throws Exception {
    Path file = folder.resolve("a beam.npz");
    assertThat(capture(0, file, "--board=adc"))
        .matches("Saved \\d+ turns of 480 bunches to .*\\.npz\n");
    python(
        file,
        """
        data = numpy.load(sys.argv[1])
        assert data["samples"].dtype == numpy.int8
        check(data["samples"].astype(int), str(data["time"]))
        for name, value in {"format": "mbfb-capture", "format_version": 1, "board": "ADC",
                            "prefix": "T:", "ADC:FIR_GAIN": 11, "ADC:TURNS": 100, "DAC:ACQ_ENABLE": 1,
                            "ADC:FIR": [1, -2, *range(3, 16), -32768]}.items():
            assert data[name].tolist() == value, (name, data[name])
        """);
    assertThat(folder.toFile().list()).containsExactly("a beam.npz");
  }

  @Test
  void h5pyReadsACaptureAndItsAnalysisEqualsThePvs() throws Exception {
    Python.require("h5py", "python3-h5py");
    assertThat(caj.put("T:BEAM:FS_MAX", 30_000.5)).isTrue();
    Path file = folder.resolve("beam.h5");
    assertThat(capture(0, file, "--board=adc")).hasLineCount(1);
    String results = InProcess.mbfb(0, "analyse", "--json", file.toString());
    Files.writeString(folder.resolve("beam.h5.json"), results);
    python(
        file,
        """
        import epics, h5py, json
        data = h5py.File(sys.argv[1])
        assert data["samples"].dtype == numpy.int8
        check(data["samples"][()].astype(int), data["time"].asstr()[()])
        assert (data["format_version"][()], data["ADC:FIR"][15]) == (1, -32768)
        results = json.load(open(sys.argv[1] + ".json"))
        assert results["BEAM:FS_MAX"] == 30000.5 and results["BEAM:RMS"] > 0, results
        for name, value in results.items():
            if isinstance(value, str):
                field = "" if "." in name else ".VAL"
                shown = name if name.endswith("SEVR") else name + field + "$"
                assert epics.caget("T:" + shown, as_string=True, timeout=60) == value, name
            elif value is not None:
                assert numpy.array_equal(epics.caget("T:" + name, timeout=60), value), name
        """);
  }

  @Test
  void aTerminalShowsTheProgressOfACsvFile() throws Exception {
    python(
        folder.resolve("beam.csv"),
        """
        screen, terminal = os.openpty()
        command = ["../mbfb", "capture", "--prefix=T:", "--wait=120", "--out", sys.argv[1]]
        subprocess.run(command, stderr=terminal, check=True, env=dict(
            os.environ, PATH="/usr/bin:/bin", TERM="xterm", MBFB_SKIP_BUILD="1", JAVA_HOME=sys.argv[2]))
        shown = b""
        while b"Writing 100%" not in shown:
            assert select.select([screen], [], [], 60)[0], shown
            shown += os.read(screen, 4096)
        assert b"Capturing" in shown and b"\\n" not in shown, shown
        head = dict(line[2:-1].split(": ") for line in open(sys.argv[1]) if line[0] == "#")
        check(numpy.loadtxt(sys.argv[1], delimiter=","), head["time"])
        assert (head["format_version"], head["ADC:FIR_GAIN"]) == ("1", "11"), head
        assert head["ADC:FIR"].startswith("1 -2 3 "), head
        """);
  }

  @Test
  void aFileIsReplacedOnlyByForce() throws Exception {
    Path file = Files.writeString(folder.resolve("old.csv"), "precious");
    assertFails(file, "--board=adc", "old.csv exists; --force replaces it");
    assertThat(file).hasContent("precious");
    capture(0, file, "--force");
    assertThat(file).content().startsWith("# format: mbfb-capture\n");
  }

  @Test
  void anOfflineBoardGivesNoFileAndNoSettings() throws Exception {
    Path file = folder.resolve("beam.csv");
    assertThat(caj.put("T:SIM:FAULT:DAC:BUS_ERROR", 1)).isTrue();
    try {
      await().atMost(Program.PATIENCE).until(() -> caj.severity("T:DAC:TURNS_RBV") == 3);
      assertFails(file, "--board=dac", "T:DAC:ERROR says: bus error");
      assertThat(folder).isEmptyDirectory();
      capture(0, file, "--board=adc");
      assertThat(file).content().contains("# ADC:TURNS: 100\n").doesNotContain("DAC:TURNS");
    } finally {
      assertThat(caj.put("T:SIM:FAULT:DAC:BUS_ERROR", 0)).isTrue();
      await().atMost(Program.PATIENCE).until(() -> caj.severity("T:DAC:TURNS_RBV") == 0);
    }
  }

  @Test
  void aMissingDirectoryIsNamed() throws Exception {
    assertFails(folder.resolve("no/beam.npz"), "--force", "no is not a directory");
  }

  @Test
  void aRefusedSettingGivesTheBoardsReason() throws Exception {
    assertThat(InProcess.mbfb(ioc.loopback(), 1, "put", "-t", "T:ADC:FIR_GAIN", "28"))
        .contains("T:ADC:ERROR says: FIR_GAIN 28 is out of range 0..27")
        .hasLineCount(1);
  }

  private static String capture(int exitCode, Path file, String option) {
    return InProcess.mbfb(
        ioc.loopback(), exitCode, "capture", "--prefix=T:", "--out=" + file, option);
  }

  private static void assertFails(Path file, String option, String cause) {
    assertThat(capture(1, file, option)).contains(cause).hasLineCount(1);
  }

  private static void python(Path file, String source) throws Exception {
    Python.require("numpy", "python3-numpy");
    String javaHome = System.getProperty("java.home");
    try (Program python =
        Python.start(
            ioc.loopback(),
            "-c",
            CHECK_PATTERN + source,
            file.toString(),
            javaHome,
            startedSeconds)) {
      python.awaitSuccess();
    }
  }
}
