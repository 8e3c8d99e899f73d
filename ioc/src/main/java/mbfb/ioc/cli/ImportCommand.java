package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import mbfb.db.load.LoadException;
import mbfb.db.value.ByteText;
import mbfb.ioc.state.SavImport;
import mbfb.ioc.state.StateFolder;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "import",
    description =
        "Merge a .sav file of EPICS autosave into the saved settings. Give the options of 'run', and stop the IOC first.")
final class ImportCommand extends Subcommand {
  private static final int SHOWN_NAMES = 10;

  @Mixin RecordOptions records = new RecordOptions();

  @Parameters(paramLabel = "FILE.sav", description = "The file to import.")
  @Nullable Path file;

  @Override
  void run(PrintWriter out) throws IOException, LoadException {
    try (Records loaded = records.loadOffline()) {
      Path folder = loaded.stateFolder();
      if (folder == null) {
        throw mistake("give --state-dir, to say where the settings go");
      }
      StateFolder.requireOwner(folder, System.getProperty("user.name"));
      try (StateFolder state = StateFolder.open(folder)) {
        SavImport.Outcome outcome =
            SavImport.run(requireNonNull(file), state, loaded.database(), loaded.boardSettings());
        outcome.warnings().forEach(records::warn);
        out.println("Imported " + outcome.imported() + " settings into " + folder + ".");
        if (loaded.devices() == null) {
          out.println(
              "An IOC that runs with --config or --sim does not read that folder. For one of those, give its option here too.");
        }
        List<String> dormant = outcome.dormant();
        if (!dormant.isEmpty()) {
          out.println(
              dormant.size()
                  + " of them are kept but not restored, until an info(autosaveFields, ...) tag or a --req file names them:");
          dormant.stream()
              .limit(SHOWN_NAMES)
              .forEach(name -> out.println("  " + ByteText.toPrintable(name)));
          out.print(dormant.size() > SHOWN_NAMES ? "  ...\n" : "");
        }
      }
    }
  }
}
