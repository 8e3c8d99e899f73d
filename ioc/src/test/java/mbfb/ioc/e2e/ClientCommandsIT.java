package mbfb.ioc.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import mbfb.ioc.cli.InProcess;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * {@code get}, {@code put} and {@code monitor} against the packaged IOC. A command gets a process
 * of its own only if the test needs the launcher or acts while the command runs.
 */
class ClientCommandsIT {
  private static final String DATABASE = "src/test/resources/clients/values.db";
  private static final String LONG_TEXT =
      "A text of more than the thirty-nine characters of a string";

  private static Mbfb ioc;
  private static Caj caj;

  @BeforeAll
  static void start() throws Exception {
    ioc = Mbfb.run("--db", DATABASE);
    caj = new Caj(ioc.loopback());
  }

  @AfterAll
  static void stop() {
    caj.close();
    ioc.close();
  }

  /** Command lines, and what Base's tools print for them. */
  static Stream<Arguments> likeBase() {
    return Stream.of(
        Arguments.of(
            "get -c real small whole menu text long reals chars texts empty",
            """
            real                           1.23457e+06
            small                          -1.25e-05
            whole                          -255
            menu                           Slow ramp
            text                           two words
            long                           A text of more than the thirty-nine cha
            reals 3 1.5 -2 3e+10
            chars 4 104 105 0 -3
            texts 2 a b c
            empty                         \s
            """),
        Arguments.of(
            "get -c -a -n -f3 -0x -S small whole menu reals chars empty",
            """
            small                          <undefined> -0.000 UDF NO_ALARM
            whole                          <undefined> 0xFFFFFF01 UDF NO_ALARM
            menu                           <undefined> 0x1 UDF NO_ALARM
            reals <undefined> 3 1.500 -2.000 30000000000.000 UDF INVALID
            chars <undefined> hi UDF INVALID
            empty                          <undefined> UDF INVALID
            """),
        Arguments.of("get -c -t -s -# 4 -F, real reals", "1,1234567.89\n4,2,-2,30000000000,\n"),
        Arguments.of(
            "put -c out:real -12",
            """
            Old : out:real                       0
            New : out:real                       -10
            """),
        Arguments.of("put -c -t out:menu Slow ramp", "Slow ramp\n"),
        Arguments.of("put -c -t -a out:array 4 1 -2 3 4", "4 1 -2 3 4\n"));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("likeBase")
  void theOutputIsThatOfBasesTools(String line, String expected) throws Exception {
    assertThat(caj.put("out:real", 0)).isTrue();
    assertThat(run(0, line)).isEqualTo(expected);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("likeBase")
  @EnabledIfSystemProperty(
      named = "mbfb.baseBin",
      matches = ".+",
      disabledReason = "needs -Dmbfb.baseBin=DIR")
  void basesToolsPrintTheSame(String line, String expected) throws Exception {
    assertThat(caj.put("out:real", 0)).isTrue();
    List<String> command = new ArrayList<>(List.of(line.split(" ")));
    command.set(0, System.getProperty("mbfb.baseBin") + "/ca" + command.get(0));
    ProcessBuilder builder = ioc.loopback().process(command);
    // With no caRepeater on the PATH, libca leaves no daemon behind, and complains on stderr.
    builder.environment().putAll(Map.of("PATH", "/nonexistent", "EPICS_CLI_TIMEOUT", "60"));
    Process tool = builder.redirectError(ProcessBuilder.Redirect.DISCARD).start();
    assertThat(new String(tool.getInputStream().readAllBytes(), UTF_8)).isEqualTo(expected);
  }

  @Test
  void textArrivesWhole() throws Exception {
    assertThat(run(0, "put -t -S out:long " + LONG_TEXT)).isEqualTo(LONG_TEXT + "\n");
    assertThat(caj.getLongString("out:long.VAL")).isEqualTo(LONG_TEXT);
    assertThat(run(0, "get -t -S long")).isEqualTo(LONG_TEXT + "\n");
  }

  @Test
  void wideCharactersSurviveTheCLocaleAndControlCharactersAreEscaped() throws Exception {
    String script = "LC_ALL=C exec mbfb put -t out:text \"$(printf '5 \\302\\265s\\033[2J')\"";
    try (Program put = new Program(Mbfb.shell(ioc.loopback(), script))) {
      assertThat(put.awaitSuccess()).isEqualTo("5 µs\\x1b[2J\n");
    }
    assertThat(caj.getLongString("out:text.VAL")).isEqualTo("5 µs\033[2J");
  }

  @Test
  void aLargeIntegerKeepsItsDigits() throws Exception {
    run(0, "put out:huge 9007199254740993");
    assertThat(caj.getString("out:huge")).isEqualTo("9007199254740993");
  }

  @Test
  void aPutEndsOnlyWhenTheRecordHasFinished() throws Exception {
    run(0, "put out:slow.A 7");
    assertThat(caj.getDouble("out:after")).isEqualTo(7);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1 | put out:whole 1O | out:whole: \"1O\" is not a number",
        "1 | put out:whole 4294967297 | is not a whole number from -2147483648 to 2147483647",
        "1 | put out:menu 3 | none of its states: 0 \"Off\", 1 \"Slow ramp\", 2 \"1\"",
        "1 | put out:array 1 2 3 4 5 | 5 values are more than the 4 it holds",
        "1 | put out:text " + LONG_TEXT + " | 58 bytes are more than the 39 it holds",
        "1 | put -t real.NAME x | real.NAME: no write access",
        "1 | put -t out:disabled 1 | puts are disabled by out:disabled.DISP",
        "1 | get -w 0.2 nothing | not found: nothing; check the name",
        "2 | put -a out:array 1 2 3 | the count is 1, but 2 values follow",
      })
  void aFailureIsOneLineWithItsCause(int code, String line, String cause) throws Exception {
    assertThat(run(code, line)).contains(cause).hasLineCount(1);
  }

  /** The same limit applies to connecting, so it is raised until that step fits within it. */
  @Test
  void aPutThatDoesNotCompleteTimesOut() throws Exception {
    for (int seconds = 1; ; seconds *= 2) {
      String output = run(1, "put -t -w " + seconds + " out:never.A 1");
      if (!output.contains("not found") || seconds > 60) {
        assertThat(output).contains("has not completed within " + seconds + " s").hasLineCount(1);
        return;
      }
    }
  }

  @Test
  void aMonitorShowsChangesAndAlarms() throws Exception {
    try (Mbfb monitor = start(ioc.loopback(), "monitor -F, --updates 2 out:watched")) {
      monitor.awaitOutput(",1,,");
      assertThat(caj.put("out:watched", 6)).isTrue();
      String stamp = "\\d{4}-\\d\\d-\\d\\d \\d\\d:\\d\\d:\\d\\d\\.\\d{6}";
      assertThat(monitor.awaitSuccess())
          .matches("out:watched," + stamp + ",1,,\nout:watched," + stamp + ",6,HIGH,MINOR\n");
    }
  }

  @Test
  void aMonitorEndsWhenNobodyReadsIt() throws Exception {
    Process monitor = Mbfb.shell(ioc.loopback(), "exec mbfb monitor out:whole").start();
    try {
      try (BufferedReader lines = monitor.inputReader(UTF_8)) {
        assertThat(lines.readLine()).startsWith("out:whole");
      }
      assertThat(caj.put("out:whole", 1)).isTrue();
      assertThat(monitor.waitFor(Program.PATIENCE.toSeconds(), TimeUnit.SECONDS)).isTrue();
      assertThat(monitor.exitValue()).isEqualTo(1);
    } finally {
      monitor.destroyForcibly();
    }
  }

  @Test
  void aMonitorOutlivesTheIocAndAWaitingPutDoesNot() throws Exception {
    Loopback ports = Loopback.allocate();
    try (Mbfb monitor = start(ports, "monitor -w 0.1 -t n -F, out:never.A")) {
      monitor.awaitOutput("*** Not connected (PV not found)");
      try (Mbfb first = Mbfb.run(ports, Map.of(), "--db", DATABASE);
          Mbfb put = start(ports, "put -t out:never.A 4")) {
        monitor.awaitOutput("out:never.A,,4,");
        first.kill();
        assertThat(put.awaitExit()).isEqualTo(1);
        assertThat(put.output()).isEqualTo("mbfb: out:never.A: disconnected\n");
      }
      monitor.awaitOutput("*** disconnected");
      try (Mbfb second = Mbfb.run(ports, Map.of(), "--db", DATABASE)) {
        monitor.awaitOutput("*** disconnected\nout:never.A,,0,");
        assertThat(second.output()).doesNotContain("WARN");
      }
    }
  }

  private static Mbfb start(Loopback loopback, String line) throws IOException {
    return Mbfb.start(loopback, Map.of(), line.split(" "));
  }

  private static String run(int exitCode, String line) {
    return InProcess.mbfb(ioc.loopback(), exitCode, line.split(" "));
  }
}
