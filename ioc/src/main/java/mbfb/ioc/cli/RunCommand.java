package mbfb.ioc.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import mbfb.db.Database;
import mbfb.db.load.LoadException;
import mbfb.ioc.ca.CaServer;
import mbfb.ioc.ca.ServerSettings;
import mbfb.ioc.client.CajLinks;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "run", description = "Run the IOC until it is stopped with Ctrl-C or SIGTERM.")
final class RunCommand extends Subcommand {
  /** How long a signal waits for the IOC to close in order. */
  private static final long STOP_SECONDS = 10;

  @Mixin RecordOptions records = new RecordOptions();

  @Override
  void run(PrintWriter out) throws IOException, LoadException, InterruptedException {
    ServerSettings settings = ServerSettings.fromEnvironment(System.getenv(), false);
    CountDownLatch stopped = new CountDownLatch(1);
    try (CajLinks links = new CajLinks();
        Database database = records.load(links)) {
      database.start();
      try (CaServer server = CaServer.start(database, settings)) {
        CountDownLatch stopRequested = onSignal(stopped);
        announce(out, database, settings, server);
        stopRequested.await();
      }
    } finally {
      stopped.countDown();
    }
  }

  private static void announce(
      PrintWriter out, Database database, ServerSettings settings, CaServer server) {
    String hosts =
        settings.interfaces().stream()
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
    InetSocketAddress first = settings.interfaces().get(0);
    if (settings.interfaces().stream().allMatch(own -> own.getAddress().isLoopbackAddress())) {
      String port = first.getPort() == ServerSettings.DEFAULT_PORT ? "" : ":" + first.getPort();
      out.println("Only this host can connect. In a client's shell:");
      out.println(
          "  export EPICS_CA_AUTO_ADDR_LIST=NO EPICS_CA_ADDR_LIST=" + first.getHostString() + port);
    }
  }

  /** A latch that opens when the process is told to end; that then waits for {@code stopped}. */
  private static CountDownLatch onSignal(CountDownLatch stopped) {
    CountDownLatch requested = new CountDownLatch(1);
    Runnable stop =
        () -> {
          requested.countDown();
          try {
            boolean unused = stopped.await(STOP_SECONDS, TimeUnit.SECONDS);
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
          }
        };
    Runtime.getRuntime().addShutdownHook(new Thread(stop, "stop"));
    return requested;
  }
}
