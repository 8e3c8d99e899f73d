package mbfb.ioc.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import mbfb.db.load.LoadException;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point. It exits with 0 for success, 1 for a failure and 2 for a wrong command line. */
public final class Main {
  private Main() {}

  public static void main(String[] arguments) {
    if (arguments.length > 0 && arguments[0].equals("run")) {
      HeadStart.begin();
    }
    System.exit(
        execute(
            System.getenv(),
            // Not System.out, which hides a closed pipe from a command that would print for ever.
            new PrintWriter(new FileOutputStream(FileDescriptor.out), true, UTF_8),
            new PrintWriter(System.err, true, UTF_8),
            arguments));
  }

  static int execute(
      Map<String, String> variables, PrintWriter out, PrintWriter err, String... arguments) {
    CommandLine commandLine =
        Commands.parserFor(variables, arguments)
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setParameterExceptionHandler((mistake, unused) -> reportMistake(mistake, err))
            .setExecutionExceptionHandler(
                (failure, command, unused) -> reportFailure(failure, err));
    if (arguments.length == 0) {
      commandLine.usage(err);
      return ExitCode.USAGE;
    }
    return commandLine.execute(arguments);
  }

  private static int reportMistake(ParameterException mistake, PrintWriter err) {
    String command = mistake.getCommandLine().getCommandSpec().qualifiedName();
    List<String> suggestions =
        mistake instanceof UnmatchedArgumentException unmatched
            ? unmatched.getSuggestions()
            : List.of();
    String advice =
        suggestions.isEmpty()
            ? "see '" + command + " --help'"
            : "did you mean " + suggestions.get(0) + "?";
    String message = String.valueOf(mistake.getMessage());
    err.println(command + ": " + message + (message.endsWith("?") ? "" : "; " + advice));
    return ExitCode.USAGE;
  }

  /** A checked exception has a message for the user. Any other is a bug, and gets a stack trace. */
  private static int reportFailure(Exception failure, PrintWriter err) {
    if (failure instanceof RuntimeException) {
      failure.printStackTrace(err);
    } else {
      err.println(
          failure instanceof LoadException
              ? failure.getMessage()
              : "mbfb: " + failure.getMessage());
    }
    return ExitCode.SOFTWARE;
  }

  static String version() {
    return Objects.toString(Main.class.getPackage().getImplementationVersion(), "(unpackaged)");
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"mbfb " + version()};
    }
  }
}
