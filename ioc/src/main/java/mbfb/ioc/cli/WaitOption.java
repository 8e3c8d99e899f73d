package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import mbfb.db.value.NumberParser;
import mbfb.ioc.client.CaClient;
import mbfb.ioc.network.Environment;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

/** The time-out of the client commands. */
final class WaitOption {
  private static final String VARIABLE = "EPICS_CLI_TIMEOUT";
  private static final Duration USUAL = Duration.ofSeconds(5);

  @Option(
      names = {"-w", "--wait"},
      paramLabel = "SECONDS",
      converter = Seconds.class,
      description =
          "The longest wait for each step; 0 is no limit. Default: EPICS_CLI_TIMEOUT, else 5 to"
              + " connect or read, and no limit for a put to complete.")
  @Nullable Duration limit;

  @Spec(Spec.Target.MIXEE)
  @Nullable CommandSpec command;

  CaClient newClient() throws IOException {
    PrintWriter err = requireNonNull(command).commandLine().getErr();
    return new CaClient(
        Commands.variablesOf(command),
        limitOr(USUAL),
        warning -> err.println("mbfb: warning: " + warning));
  }

  /** A procedure may run for minutes, and a dead IOC ends the wait by disconnecting. */
  Duration forCompletion() throws IOException {
    return limitOr(CaClient.FOREVER);
  }

  private Duration limitOr(Duration otherwise) throws IOException {
    if (limit != null) {
      return limit;
    }
    Environment environment = new Environment(Commands.variablesOf(requireNonNull(command)));
    try {
      return environment.has(VARIABLE)
          ? new Seconds().convert(environment.text(VARIABLE))
          : otherwise;
    } catch (TypeConversionException e) {
      throw environment.bad(VARIABLE, "is not a number of seconds");
    }
  }

  static final class Seconds implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      Double seconds = NumberParser.exactly(text);
      if (seconds == null || !(seconds >= 0)) {
        throw new TypeConversionException("'" + text + "' is not a number of seconds");
      }
      return seconds == 0 || seconds > (double) CaClient.FOREVER.toSeconds()
          ? CaClient.FOREVER
          : Duration.ofNanos((long) (seconds * 1e9));
    }
  }
}
