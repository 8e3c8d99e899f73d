package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.Map;
import mbfb.db.load.LoadException;
import mbfb.ioc.client.CajLinks;
import mbfb.ioc.device.CrateDevices;
import mbfb.ioc.server.ca.CaServer;
import mbfb.ioc.server.ca.CaSettings;
import mbfb.ioc.server.pva.PvaSettings;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "run", description = "Run the IOC until it is stopped with Ctrl-C or SIGTERM.")
final class RunCommand extends Subcommand {
  @Mixin RecordOptions records = new RecordOptions();
  @Mixin LockOption lock = new LockOption();
  @Mixin ConsoleOption console = new ConsoleOption();

  @Option(names = "--pva", description = "Serve pvAccess as well as Channel Access.")
  boolean pva;

  @Option(names = "--no-shell", description = "Read no commands from standard input.")
  boolean noShell;

  @Option(
      names = "--bus-priority",
      paramLabel = "1..99",
      description = "Give the thread that switches the loop this real-time priority.")
  @Nullable Integer busPriority;

  @Override
  void run(PrintWriter out) throws IOException, LoadException, InterruptedException {
    if (busPriority != null && (busPriority < 1 || busPriority > 99)) {
      throw mistake("--bus-priority takes 1 to 99");
    }
    HeadStart.awaitLogging();
    Map<String, String> variables = Commands.variablesOf(requireNonNull(spec));
    try (StopSignal stop = new StopSignal();
        CajLinks links = new CajLinks(variables);
        Records loaded = records.load(links);
        RunningIoc ioc = new RunningIoc(loaded, links)) {
      if (busPriority != null) {
        CrateDevices devices = loaded.devices();
        if (devices == null) {
          throw mistake("--bus-priority needs --sim or --config");
        }
        devices.crate().setRealTimePriority(busPriority);
      }
      CaSettings settings = CaSettings.fromEnvironment(variables, loaded.isSimulated());
      PvaSettings pvaSettings =
          pva || loaded.wantsPva()
              ? PvaSettings.fromEnvironment(variables, settings.interfaces())
              : null;
      CaServer server = ioc.start(settings, lock);
      Banner.print(out, loaded, settings.interfaces(), server.tcpPort());
      if (pvaSettings != null) {
        ioc.startPva(pvaSettings, out);
      }
      ioc.startConsole(console, out);
      if (!noShell) {
        ioc.startShell(out, stop::request);
      }
      stop.await();
    }
  }
}
