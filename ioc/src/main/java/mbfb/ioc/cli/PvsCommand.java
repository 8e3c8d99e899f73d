package mbfb.ioc.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import mbfb.db.Database;
import mbfb.db.load.LoadException;
import mbfb.db.value.ByteText;
import mbfb.db.value.Reading;
import mbfb.db.value.ValueException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "pvs",
    description = "List the PVs that 'run' would serve, with type and description.")
final class PvsCommand extends Subcommand {
  @Mixin RecordOptions records = new RecordOptions();

  @Option(names = "--names", description = "Print the names alone.")
  boolean namesOnly;

  @Override
  void run(PrintWriter out) throws IOException, LoadException, ValueException {
    try (Records loaded = records.loadOffline()) {
      Database database = loaded.database();
      List<Database.Summary> all = database.records();
      int width = all.stream().mapToInt(record -> record.name().length()).max().orElse(1);
      Reading description = new Reading();
      for (Database.Summary record : all) {
        database.open(record.name() + ".DESC").read(description);
        String line =
            namesOnly
                ? record.name()
                : String.format(
                    "%-" + width + "s  %-10s  %s",
                    record.name(),
                    record.type(),
                    description.value());
        out.println(ByteText.toUnicode(line).replaceAll("\\p{Cntrl}", " ").stripTrailing());
      }
    }
  }
}
