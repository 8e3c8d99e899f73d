package mbfb.ioc.cli;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import mbfb.db.Database;
import mbfb.db.core.RemoteChannels;
import mbfb.db.device.DeviceSupport;
import mbfb.db.load.LoadException;
import mbfb.db.load.Macros;
import mbfb.db.load.Problem;
import mbfb.ioc.config.ConfigFile;
import mbfb.ioc.config.IocConfig;
import mbfb.ioc.config.Prefix;
import mbfb.ioc.device.CrateDevices;
import mbfb.ioc.device.IocParameters;
import mbfb.ioc.service.AccessFile;
import mbfb.ioc.service.ServiceRecords;
import mbfb.sim.SimCrate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The options that say which records an IOC has, shared by the commands that load them. */
final class RecordOptions {
  private static final String DB = "--db";
  private static final String REQUEST = "--req";
  private static final String MACROS = "--macros";

  /** A file with the macros that were given for it. */
  private record Source(Path file, boolean isRequest, Map<String, String> macros) {}

  @Spec(Spec.Target.MIXEE)
  @Nullable CommandSpec spec;

  @Option(names = "--sim", description = "The boards' records, on a simulated crate.")
  boolean simulated;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "The boards' records, on the crate in this TOML file.")
  @Nullable Path configFile;

  @Option(
      names = "--prefix",
      paramLabel = "TEXT",
      description =
          "What the boards' PV names start with, and the macro P of --db files. Default: the configuration's, or "
              + Prefix.DEFAULT)
  @Nullable String prefix;

  @Option(
      names = DB,
      paramLabel = "FILE",
      description =
          "A .db, .template or .substitutions file, or a .dbd of breakpoint tables. Repeatable.")
  List<Path> files = new ArrayList<>();

  @Option(
      names = REQUEST,
      paramLabel = "FILE",
      description =
          "An autosave request file, which names fields to keep in --state-dir. Repeatable.")
  List<Path> requestFiles = new ArrayList<>();

  @Option(
      names = "--lenient",
      description = "Warn of the mistakes that a C IOC only logs, and load the rest of the files.")
  boolean lenient;

  @Option(
      names = {"-m", MACROS},
      paramLabel = "A=1,B=2",
      description =
          "Macros for the --db and --req files before it; or, if a -m comes first, for those after it.")
  List<String> macroLists = new ArrayList<>();

  @Option(
      names = "--state-dir",
      paramLabel = "DIR",
      description = "Where to keep saved settings, snapshots and the put log.")
  @Nullable Path stateDirectory;

  @Option(
      names = "--acf",
      paramLabel = "FILE",
      description =
          "Access security rules, in the format of EPICS Base. They get the macros of every -m, and P is the prefix.")
  @Nullable Path accessRules;

  /** Loads all records. Nothing processes, connects or listens yet. */
  Records load(RemoteChannels remoteChannels) throws LoadException {
    checkChoice();
    IocConfig config = configFile == null ? null : ConfigFile.read(configFile);
    CrateDevices devices =
        config != null
            ? new CrateDevices(config.crate())
            : simulated ? new CrateDevices(new SimCrate()) : null;
    String chosenPrefix =
        prefix != null ? prefix : config != null ? config.prefix() : Prefix.DEFAULT;
    IocParameters services = new IocParameters();
    Map<String, DeviceSupport> supports = new HashMap<>(Map.of(IocParameters.DTYP, services));
    if (devices != null) {
      supports.put(CrateDevices.DTYP, devices);
    }
    Database.Builder builder = Database.builder(supports, remoteChannels);
    // A plain soft IOC gets no IOC: PVs, since any two such IOCs would serve the same names.
    if (devices != null || prefix != null || stateDirectory != null || accessRules != null) {
      ServiceRecords.load(builder, chosenPrefix);
    }
    if (devices != null) {
      devices.templates(
          chosenPrefix, (name, macros) -> builder.loadResource(CrateDevices.class, name, macros));
    }
    if (lenient) {
      builder.lenient();
    }
    Map<String, String> ofPrefix =
        devices != null || prefix != null ? Map.of("P", chosenPrefix) : Map.of();
    Map<String, String> ofAllLists = new LinkedHashMap<>();
    macroLists.forEach(list -> ofAllLists.putAll(parse(list)));
    for (Source source : sources()) {
      if (source.isRequest()) {
        builder.request(source.file(), merged(merged(ofAllLists, ofPrefix), source.macros()));
      } else {
        builder.load(source.file(), merged(ofPrefix, source.macros()));
      }
    }
    Database database = builder.build();
    builder.warnings().forEach(this::warn);
    AccessFile accessFile =
        new AccessFile(
            accessRules, merged(merged(Map.of("P", chosenPrefix), ofAllLists), ofPrefix));
    return new Records(
        database, chosenPrefix, devices, config, services, accessFile, stateFolder(config));
  }

  void warn(Problem warning) {
    Problem marked = new Problem(warning.location(), "warning: " + warning.message());
    requireNonNull(spec).commandLine().getErr().println(marked);
  }

  private static Map<String, String> merged(
      Map<String, String> macros, Map<String, String> overrides) {
    Map<String, String> all = new LinkedHashMap<>(macros);
    all.putAll(overrides);
    return all;
  }

  /**
   * Each kind of IOC has a folder of its own, so that no simulated setting reaches a real board.
   */
  private @Nullable Path stateFolder(@Nullable IocConfig config) {
    String kind =
        simulated ? "sim" : config == null ? "soft" : config.simulated() ? "sim" : "crate";
    return stateDirectory == null ? null : stateDirectory.resolve(kind);
  }

  private void checkChoice() {
    if (files.isEmpty() && !simulated && configFile == null) {
      throw mistake("no records are named; give --sim, --config FILE or --db FILE");
    }
    if (simulated && configFile != null) {
      throw mistake("give --sim or --config, not both");
    }
    Optional<String> problem = Optional.ofNullable(prefix).flatMap(Prefix::problem);
    if (problem.isPresent()) {
      throw mistake("--prefix " + problem.get());
    }
  }

  /** Loads all records for a command that only looks at them. */
  Records loadOffline() throws LoadException {
    return load(
        (name, monitored, listener) -> {
          throw new IllegalStateException("a database that is not started opens no link");
        });
  }

  /**
   * Gives each file its macros. Those follow their files on the command line, unless a -m comes
   * first, in which case they precede their files as in softIoc.
   */
  private List<Source> sources() {
    List<String> order =
        requireNonNull(spec).commandLine().getParseResult().matchedOptions().stream()
            .map(OptionSpec::longestName)
            .filter(name -> name.equals(DB) || name.equals(REQUEST) || name.equals(MACROS))
            .toList();
    if (order.isEmpty()) {
      return List.of();
    }
    boolean macrosLead = order.get(0).equals(MACROS);
    if (macrosLead && order.get(order.size() - 1).equals(MACROS) && accessRules == null) {
      throw mistake("the last -m has no --db file after it");
    }
    Iterator<Path> nextFile = files.iterator();
    Iterator<Path> nextRequest = requestFiles.iterator();
    Iterator<String> nextMacros = macroLists.iterator();
    List<Source> sources = new ArrayList<>();
    Map<String, String> macros = new LinkedHashMap<>();
    boolean afterMacros = macrosLead;
    for (String option : order) {
      boolean isMacros = option.equals(MACROS);
      if (isMacros == macrosLead && afterMacros != macrosLead) {
        macros = new LinkedHashMap<>();
      }
      if (isMacros) {
        macros.putAll(parse(nextMacros.next()));
      } else {
        boolean isRequest = option.equals(REQUEST);
        sources.add(new Source((isRequest ? nextRequest : nextFile).next(), isRequest, macros));
      }
      afterMacros = isMacros;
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
