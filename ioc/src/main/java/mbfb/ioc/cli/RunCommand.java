package mbfb.ioc.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.util.stream.Collectors;
import mbfb.db.Database;
import mbfb.db.load.LoadException;
import mbfb.ioc.client.CajLinks;
import mbfb.ioc.device.CrateDevices;
import mbfb.ioc.server.ca.CaServer;
import mbfb.ioc.server.ca.ServerSettings;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "run", description = "Run the IOC until it is stopped with Ctrl-C or SIGTERM.")
final class RunCommand extends Subcommand {
  @Mixin RecordOptions records = new RecordOptions();
  @Mixin LockOption lock = new LockOption();
  @Mixin ConsoleOption console = new ConsoleOption();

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
    try (StopSignal stop = new StopSignal();
        CajLinks links = new CajLinks();
        Records loaded = records.load(links);
        RunningIoc ioc = new RunningIoc(loaded)) {
      if (busPriority != null) {
        CrateDevices devices = loaded.devices();
        if (devices == null) {
          throw mistake("--bus-priority needs --sim or --config");
        }
        devices.crate().setRealTimePriority(busPriority);
      }
      ServerSettings settings =
          ServerSettings.fromEnvironment(System.getenv(), loaded.isSimulated());
      CaServer server = ioc.start(settings, lock);
      printBanner(out, loaded.database(), settings, server);
      ioc.startConsole(console, out);
      if (!noShell) {
        ioc.startShell(out, stop::request);
      }
      stop.await();
    }
  }

  private static void printBanner(
      PrintWriter out, Database database, ServerSettings settings, CaServer server) {
    String hosts =
        settings.interfaces().addresses().stream()
            .map(InetSocketAddress::getHostString)
            .collect(Collectors.joining(", "));
    out.println(
        "Serving "
            + database.records().size()
            + " records on "
            + hosts
            + ", TCP port "
            + server.tcpPort()
            + ".");
    InetSocketAddress first = settings.interfaces().addresses().get(0);
    if (settings.interfaces().addresses().stream()
        .allMatch(own -> own.getAddress().isLoopbackAddress())) {
      String port = first.getPort() == ServerSettings.DEFAULT_PORT ? "" : ":" + first.getPort();
      out.println("Only this host can connect. In a client's shell:");
      out.println(
          "  export EPICS_CA_AUTO_ADDR_LIST=NO EPICS_CA_ADDR_LIST=" + first.getHostString() + port);
    }
  }
}
