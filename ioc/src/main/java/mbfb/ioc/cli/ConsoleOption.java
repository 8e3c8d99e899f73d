package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import mbfb.ioc.config.ConsoleConfig;
import mbfb.ioc.putlog.PutLog;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.ServedDatabase.Policy;
import mbfb.ioc.server.console.ConsoleServer;
import mbfb.ioc.server.console.ConsoleSite;
import mbfb.ioc.service.Health;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/**
 * The option {@code --http}. With the configuration, it decides whether and where the web console
 * runs.
 */
final class ConsoleOption {
  @Spec(Spec.Target.MIXEE)
  @Nullable CommandSpec spec;

  private boolean off;
  private @Nullable InetSocketAddress address;

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT|off",
      description =
          "Where the web console listens. Default: as the configuration says; else this host alone"
              + " for the simulator, and off for anything else.")
  void choose(String text) {
    off = text.equals("off");
    address = ConsoleConfig.parseAddress(text).orElse(null);
    if (!off && address == null) {
      throw new ParameterException(
          requireNonNull(spec).commandLine(),
          "--http takes HOST:PORT, such as 127.0.0.1:8064, or off");
    }
  }

  Optional<ConsoleServer> start(Records records, PutLog putLog) throws IOException {
    ConsoleConfig config = records.consoleConfig();
    InetSocketAddress listen = address != null ? address : config.listen();
    if (off || (listen == null && !records.isSimulated())) {
      return Optional.empty();
    }
    List<String> hosts = new ArrayList<>(config.hosts());
    hosts.add(Health.hostName());
    if (listen != null) {
      hosts.add(listen.getHostString());
    }
    boolean hardware = records.devices() != null && !records.isSimulated();
    Policy policy = hardware && !config.allowWrites() ? Policy.READ_ONLY : Policy.ACCESS_RULES;
    ConsoleSite site =
        new ConsoleSite(
            new ServedDatabase(
                records.database(), putLog, policy, new ConnectedClients("the console")),
            records.prefix(),
            Main.version(),
            records.isSimulated(),
            records.postMortemFolder(),
            records.measurementFolder());
    return Optional.of(ConsoleServer.start(site, listen, hosts));
  }
}
