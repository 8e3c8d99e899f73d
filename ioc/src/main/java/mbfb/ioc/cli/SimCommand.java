package mbfb.ioc.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import mbfb.db.saved.AtomicFile;
import mbfb.driver.BoardType;
import mbfb.ioc.config.ConfigFile;
import mbfb.sim.BoardFault;
import mbfb.sim.MappedCrate;
import mbfb.sim.SimCrate;
import mbfb.sim.SimMachine;
import mbfb.sim.SimSetting;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "sim",
    description = "Run the simulated crate behind a mapped file, for 'run --config' to use.")
final class SimCommand extends Subcommand {
  private static final String HEADER =
      "# 'mbfb sim' writes this file at each start. Copy it to make changes.\n";

  @Option(
      names = "--dir",
      required = true,
      paramLabel = "DIR",
      description = "Where to keep the files 'window' and 'ioc.toml'.")
  @Nullable Path directory;

  @Option(
      names = "--set",
      paramLabel = "NAME=VALUE",
      description = "A setting as in the SIM: PVs, such as SOURCE=1 or SPEED=0.5. Repeatable.")
  Map<SimSetting, Double> settings = new LinkedHashMap<>();

  @Option(
      names = "--fault",
      paramLabel = "BOARD:NAME",
      description = "A fault as in the SIM:FAULT: PVs, such as DAC:LINK_DEAD. Repeatable.")
  List<String> faults = new ArrayList<>();

  @Option(
      names = "--realistic",
      description = "Start from the realistic ring, with a filter that is fitted to it.")
  boolean realistic;

  @Option(names = "--stopped", description = "Leave the boards fresh from reset, not running.")
  boolean stopped;

  @Override
  void run(PrintWriter out) throws IOException, InterruptedException {
    Path folder = requireNonNull(directory);
    Path config = folder.resolve("ioc.toml");
    SimCrate simulated = prepare();
    if (Files.exists(config) && !new String(Files.readAllBytes(config), UTF_8).startsWith(HEADER)) {
      throw new IOException(
          config + " was not written by 'mbfb sim'; move it, or choose another --dir");
    }
    try (StopSignal stop = new StopSignal();
        MappedCrate crate =
            MappedCrate.start(Files.createDirectories(folder).resolve("window"), simulated)) {
      // Scripts wait for this file, so it must appear whole and after the crate.
      byte[] text = (HEADER + ConfigFile.format(crate.setup())).getBytes(UTF_8);
      AtomicFile.replace(config, file -> file.write(text));
      out.println("Simulating a crate. In another shell:");
      out.println("  mbfb run --config " + forShell(config.toString()));
      stop.await();
    } catch (FileAlreadyExistsException e) {
      throw new IOException(e.getFile() + " is not a directory", e);
    } catch (AccessDeniedException e) {
      throw new IOException(e.getFile() + ": permission denied", e);
    }
  }

  private SimCrate prepare() throws IOException {
    Map<SimSetting, Double> all = realistic ? SimMachine.realistic() : SimMachine.plain();
    all.putAll(settings);
    SimCrate crate = new SimCrate(all);
    for (String fault : faults) {
      inject(crate, fault);
    }
    if (stopped) {
      return crate;
    }
    if (realistic) {
      crate.startFittedFeedback();
    } else {
      crate.startFeedback();
    }
    return crate;
  }

  private static void inject(SimCrate crate, String name) throws IOException {
    List<String> known = new ArrayList<>();
    for (BoardType board : BoardType.values()) {
      for (BoardFault fault : BoardFault.values()) {
        if (fault.appliesTo(board) && !fault.isOnBus()) {
          known.add(board + ":" + fault);
          if (name.equals(board + ":" + fault)) {
            crate.setFault(board, fault, true);
            return;
          }
        }
      }
    }
    throw new IOException(
        "a mapped file cannot show the fault '%s'; choose from %s"
            .formatted(name, String.join(", ", known)));
  }

  private static String forShell(String word) {
    return word.matches("[\\w./-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }
}
