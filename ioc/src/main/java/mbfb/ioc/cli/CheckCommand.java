package mbfb.ioc.cli;

import java.io.IOException;
import java.io.PrintWriter;
import mbfb.db.load.LoadException;
import mbfb.db.load.Location;
import mbfb.db.load.Problem;
import mbfb.ioc.putlog.PutLog;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.ServedDatabase.Policy;
import mbfb.ioc.server.pva.PvaServer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "check",
    description = "Check the files that 'run' would load, and report every fault.")
final class CheckCommand extends Subcommand {
  @Mixin RecordOptions records = new RecordOptions();

  @Override
  void run(PrintWriter out) throws IOException, LoadException {
    try (Records loaded = records.loadOffline()) {
      ServedDatabase served =
          new ServedDatabase(
              loaded.database(), PutLog.OFF, Policy.READ_ONLY, new ConnectedClients("check"));
      PvaServer.mistakesInGroups(served)
          .forEach(mistake -> records.warn(new Problem(new Location("pvAccess", 0), mistake)));
      out.println("OK: " + loaded.database().records().size() + " records");
    }
  }
}
