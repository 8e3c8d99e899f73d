package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import mbfb.db.Database;
import mbfb.db.core.RemoteChannels;
import mbfb.db.load.LoadException;
import mbfb.db.load.Macros;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The options that say which records an IOC has, shared by the commands that load them. */
final class RecordOptions {
  private static final String DB = "--db";
  private static final String MACROS = "--macros";

  /** A file with the macros that were given for it. */
  private record Source(Path file, Map<String, String> macros) {}

  @Spec(Spec.Target.MIXEE)
  @Nullable CommandSpec spec;

  @Option(
      names = DB,
      paramLabel = "FILE",
      description = "A .db, .template or .substitutions file. Repeatable.")
  List<Path> files = new ArrayList<>();

  @Option(
      names = {"-m", MACROS},
      paramLabel = "A=1,B=2",
      description =
          "Macros for the --db files before it; or, if a -m comes first, for those after it.")
  List<String> macroLists = new ArrayList<>();

  /** Loads all records. Nothing processes, connects or listens yet. */
  Database load(RemoteChannels remoteChannels) throws LoadException {
    if (files.isEmpty()) {
      throw mistake("no records are named; give --db FILE");
    }
    Database.Builder builder = Database.builder(Map.of(), remoteChannels);
    sources().forEach(source -> builder.load(source.file(), source.macros()));
    return builder.build();
  }

  /** Loads all records for a command that only looks at them. */
  Database loadOffline() throws LoadException {
    return load(
        (name, monitored, listener) -> {
          throw new IllegalStateException("a database that is not started opens no link");
        });
  }

  /** Pairs each run of files with the run of macros that follows it or, as in softIoc, leads it. */
  private List<Source> sources() {
    List<String> order =
        requireNonNull(spec).commandLine().getParseResult().matchedOptions().stream()
            .map(OptionSpec::longestName)
            .filter(name -> name.equals(DB) || name.equals(MACROS))
            .toList();
    String opener = order.get(0);
    if (opener.equals(MACROS) && order.get(order.size() - 1).equals(MACROS)) {
      throw mistake("the last -m has no --db file after it");
    }
    Iterator<Path> nextFile = files.iterator();
    Iterator<String> nextMacros = macroLists.iterator();
    List<Source> sources = new ArrayList<>();
    Map<String, String> macros = new LinkedHashMap<>();
    String previous = opener;
    for (String option : order) {
      if (option.equals(opener) && !previous.equals(opener)) {
        macros = new LinkedHashMap<>();
      }
      if (option.equals(DB)) {
        sources.add(new Source(nextFile.next(), macros));
      } else {
        macros.putAll(parse(nextMacros.next()));
      }
      previous = option;
    }
    return sources;
  }

  private Map<String, String> parse(String definitions) {
    try {
      return Macros.parse(definitions);
    } catch (IllegalArgumentException e) {
      throw mistake("-m: " + e.getMessage());
    }
  }

  private ParameterException mistake(String message) {
    return new ParameterException(requireNonNull(spec).commandLine(), message);
  }
}
