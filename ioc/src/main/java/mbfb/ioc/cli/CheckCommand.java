package mbfb.ioc.cli;

import java.io.IOException;
import java.io.PrintWriter;
import mbfb.db.load.LoadException;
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
      out.println("OK: " + loaded.database().records().size() + " records");
    }
  }
}
