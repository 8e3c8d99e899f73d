package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.logging.Level;
import java.util.logging.Logger;
import mbfb.db.value.NumberParser;
import mbfb.ioc.client.CaClient;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

/** The time-out of the client commands. */
final class WaitOption {
  /** The logger is held here, because it would lose its level if it were garbage collected. */
  private static final Logger JCA_LOG = Logger.getLogger("com.cosylab.epics.caj");

  private static final Duration USUAL = Duration.ofSeconds(5);

  @Option(
      names = {"-w", "--wait"},
      paramLabel = "SECONDS",
      converter = Seconds.class,
      defaultValue = "${env:EPICS_CLI_TIMEOUT}",
      description =
          "The longest wait for each step; 0 is no limit. Default: EPICS_CLI_TIMEOUT, else 5 to"
              + " connect or read, and no limit for a put to complete.")
  @Nullable Duration limit;

  @Spec(Spec.Target.MIXEE)
  @Nullable CommandSpec command;

  CaClient newClient() throws IOException {
    // The client reports a second server itself, and JCA would say it again in its own words.
    JCA_LOG.setLevel(Level.WARNING);
    PrintWriter err = requireNonNull(command).commandLine().getErr();
    return new CaClient(
        System.getenv(),
        limit == null ? USUAL : limit,
        warning -> err.println("mbfb: warning: " + warning));
  }

  /** A procedure may run for minutes, and a dead IOC ends the wait by disconnecting. */
  Duration forCompletion() {
    return limit == null ? CaClient.FOREVER : limit;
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
