package mbfb.ioc.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.HashMap;
import java.util.Map;
import mbfb.ioc.e2e.Loopback;
import mbfb.ioc.e2e.Program;

/**
 * Runs a command that ends by itself in the test's own JVM, which is far cheaper than a new one.
 */
public final class InProcess {
  private static final Loopback NO_SERVER = Loopback.allocate();

  private InProcess() {}

  /** Runs a command that needs no IOC. */
  @CanIgnoreReturnValue
  public static String mbfb(int exitCode, String... arguments) {
    return mbfb(NO_SERVER, exitCode, arguments);
  }

  /** Checks the command's exit code, and returns all that it printed on both streams. */
  @CanIgnoreReturnValue
  public static String mbfb(Loopback loopback, int exitCode, String... arguments) {
    return mbfb(loopback, Long.toString(Program.PATIENCE.toSeconds()), exitCode, arguments);
  }

  /** The same, with {@code timeout} as {@code EPICS_CLI_TIMEOUT}. */
  public static String mbfb(Loopback loopback, String timeout, int exitCode, String... arguments) {
    Map<String, String> variables = new HashMap<>(loopback.variables());
    variables.put("EPICS_CLI_TIMEOUT", timeout);
    StringWriter text = new StringWriter();
    PrintWriter both = new PrintWriter(text);
    assertThat(Main.execute(variables, both, both, arguments)).as("%s", text).isEqualTo(exitCode);
    // JCA has one logger for the whole JVM, so these lines may be about another test's client.
    return text.toString().replaceAll("(?m)^mbfb: warning: JCA: .*\n", "");
  }
}
