package mbfb.ioc.server.pva;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import mbfb.db.Database;
import mbfb.db.load.LoadException;
import mbfb.ioc.e2e.Loopback;
import mbfb.ioc.e2e.Program;
import mbfb.ioc.server.Interfaces;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * Compares mbfb with QSRV2. With {@code -Dmbfb.pvxs=FOLDER -Dmbfb.epicsBase=FOLDER}, it also runs
 * pvxs's own client on both servers, and {@code -Dmbfb.record} then records softIocPVX's answers.
 */
class PvaDifferentialTest {
  private static final String ARCH = "linux-x86_64";

  /** The fields whose metadata differ, as docs/pvaccess.md and docs/compatibility.md say. */
  private static final Pattern LISTED_METADATA =
      Pattern.compile("get (\\w+\\.(DTYP|UTAG)|int64\\w*\\.\\w+|seq\\.(DLY.|DOL.|DO0))");

  @Test
  void theAnswersAreThoseRecordedFromQsrv2() throws Exception {
    try (Served served = Served.ofScript();
        Wire wire = new Wire(served.state, "ann")) {
      assertSame(Script.recorded(), Script.transcript(Script.steps(), wire::run));
    }
  }

  @Test
  @EnabledIfSystemProperty(named = "mbfb.pvxs", matches = ".+")
  void pvxsGetsTheSameAnswersFromBothServers(@TempDir Path folder) throws Exception {
    Path pvxs = Path.of(System.getProperty("mbfb.pvxs"));
    Path client = folder.resolve("pva_steps");
    List<String> compile =
        new ArrayList<>(List.of("g++", "-o", client.toString(), "src/test/c/pva_steps.cpp"));
    for (String top : List.of(pvxs.toString(), System.getProperty("mbfb.epicsBase"))) {
      compile.addAll(
          List.of(
              "-I%1$s/include -I%1$s/include/os/Linux -I%1$s/include/compiler/gcc -L%1$s/lib/%2$s -Wl,-rpath,%1$s/lib/%2$s"
                  .formatted(top, ARCH)
                  .split(" ", -1)));
    }
    compile.addAll(List.of("-lpvxs", "-lCom", "-pthread"));
    new Program(new ProcessBuilder(compile)).awaitSuccess();

    Map<String, String> variables = Loopback.pvaVariables();
    ProcessBuilder softIoc =
        Loopback.allocate()
            .process(
                List.of(
                    pvxs + "/bin/" + ARCH + "/softIocPVX", "-S", "-d", Script.DATABASE.toString()));
    softIoc.environment().putAll(variables);
    List<String> steps = new ArrayList<>(everyField());
    int scriptStart = steps.size();
    steps.addAll(Script.steps());
    List<String> expected;
    try (Program peer = new Program(softIoc)) {
      peer.awaitOutput("iocRun");
      expected = replay(client, variables, steps);
    }
    if (System.getProperty("mbfb.record") != null) {
      Files.write(Script.RECORDED, expected.subList(scriptStart, expected.size()));
    }
    variables = Loopback.pvaVariables();
    PvaSettings settings =
        PvaSettings.fromEnvironment(variables, new Interfaces(List.of(), List.of()));
    try (Served served = Served.ofScript();
        PvaServer unused =
            PvaServer.start(served.state.served(), settings, served.state.arrays(), "")) {
      assertSame(expected, replay(client, variables, steps));
    }
  }

  /** Steps that ask for the type and the content of each field of one record of each type. */
  private static List<String> everyField() throws LoadException {
    Set<String> types = new HashSet<>();
    List<String> steps = new ArrayList<>();
    try (Served served = Served.ofScript()) {
      for (Database.Summary record : served.database.records()) {
        if (types.add(record.type())) {
          for (String field : served.database.fieldsOf(record.name())) {
            String get = "get " + record.name() + "." + field;
            steps.add("info " + record.name() + "." + field);
            steps.add(LISTED_METADATA.matcher(get).matches() ? get + " +alarm" : get);
          }
        }
      }
    }
    assertThat(types).hasSize(30);
    return steps;
  }

  private static List<String> replay(Path client, Map<String, String> variables, List<String> steps)
      throws IOException {
    ProcessBuilder builder = Loopback.allocate().process(List.of(client.toString()));
    builder.environment().putAll(variables);
    Process process = builder.redirectError(ProcessBuilder.Redirect.INHERIT).start();
    try (PrintWriter input = new PrintWriter(process.outputWriter(UTF_8), true)) {
      Iterator<String> answers = process.inputReader(UTF_8).lines().iterator();
      return Script.transcript(
          steps,
          step -> {
            input.println(step);
            return Stream.generate(answers::next).takeWhile(line -> !line.equals(".")).toList();
          });
    } finally {
      process.destroyForcibly();
    }
  }

  private static void assertSame(List<String> expected, List<String> actual) {
    assertThat(actual).hasSameSizeAs(expected);
    List<String> surprises = new ArrayList<>();
    for (int i = 0; i < expected.size(); i++) {
      if (expected.get(i).equals(actual.get(i)) == expected.get(i).startsWith("!")) {
        surprises.add("\nQSRV2: " + expected.get(i) + "\nmbfb:  " + actual.get(i));
      }
    }
    assertThat(String.join("", surprises)).isEmpty();
  }
}
