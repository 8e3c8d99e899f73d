package mbfb.ioc.state;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mbfb.db.Database;
import mbfb.db.core.Channel;
import mbfb.db.core.SettingAccess;
import mbfb.db.device.DeviceResult;
import mbfb.db.load.AccessRules;
import mbfb.db.load.Problems;
import mbfb.db.saved.AtomicFile;
import mbfb.db.saved.SavedFields;
import mbfb.db.saved.SettingsFormat;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.db.value.ValueText;
import mbfb.driver.Failures;
import mbfb.ioc.device.IocParameters;
import org.jspecify.annotations.Nullable;

/** Named copies of the settings, which the {@code SNAPSHOT:} PVs save, compare and restore. */
public final class Snapshots {
  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9 _.+-]{0,38}");
  private static final String ENDING = ".txt";
  private static final int MOST_SNAPSHOTS = 1000;
  private static final int SHOWN_ELEMENTS = 16;
  private static final List<String> COMMANDS = List.of("SAVE", "COMPARE", "RESTORE");

  /** A setting that is not as in the snapshot; {@code now} is null if it is unknown. */
  private record Difference(String name, Value saved, @Nullable Value now) {
    @Override
    public String toString() {
      return ByteText.toPrintable(name)
          + " is "
          + (now == null ? "unknown" : ValueText.format(now, SHOWN_ELEMENTS))
          + ", was "
          + ValueText.format(saved, SHOWN_ELEMENTS);
    }
  }

  private interface Action {
    /** Returns what to tell the operator. */
    String run(String name) throws IOException, ValueException;
  }

  private final Path folder;
  private final Database database;
  private final Saver saver;
  private final IocParameters parameters;
  private final String prefix;

  private Snapshots(
      StateFolder state, Database database, Saver saver, IocParameters parameters, String prefix) {
    this.folder = state.path().resolve("snapshots");
    this.database = database;
    this.saver = saver;
    this.parameters = parameters;
    this.prefix = prefix + "SNAPSHOT:";
  }

  /** Serves the PVs, whose names begin with {@code prefix}. */
  public static void start(
      StateFolder state, Database database, Saver saver, IocParameters parameters, String prefix)
      throws IOException {
    Snapshots snapshots = new Snapshots(state, database, saver, parameters, prefix);
    snapshots.serve("SAVE", snapshots::save);
    snapshots.serve("COMPARE", snapshots::compare);
    snapshots.serve("RESTORE", snapshots::restore);
    showIdle(parameters, "");
    snapshots.showList();
  }

  /** Makes the PVs say that there is no state folder. */
  public static void showDisabled(IocParameters parameters) {
    showIdle(parameters, "Snapshots need --state-dir");
    COMMANDS.forEach(
        command -> parameters.onCommand("SNAPSHOT:" + command, () -> Snapshots::failWithoutFolder));
  }

  static void failWithoutFolder() throws IOException {
    throw new IOException("the IOC was started without --state-dir");
  }

  private static void showIdle(IocParameters parameters, String message) {
    parameters.show("SNAPSHOT:MESSAGE", message, Severity.NO_ALARM);
    showNoComparison(parameters);
    parameters.show("SNAPSHOT:LIST", DeviceResult.of(Value.of(Elements.zeros(DataType.STRING, 0))));
  }

  /** A count of 0 with no alarm would say that the settings are those of the snapshot. */
  private static void showNoComparison(IocParameters parameters) {
    parameters.show("SNAPSHOT:REPORT", "", Severity.NO_ALARM);
    parameters.show(
        "SNAPSHOT:DIFFERENCES",
        DeviceResult.of(Value.of(0)).withAlarm(AlarmStatus.UDF, Severity.INVALID, "not compared"));
  }

  private void serve(String command, Action action) {
    parameters.onCommand(
        "SNAPSHOT:" + command,
        () -> {
          String name = readText(prefix + "NAME").strip();
          return () -> run(action, name);
        });
  }

  private void run(Action action, String name) throws IOException, ValueException {
    try {
      showNoComparison(parameters);
      if (!NAME.matcher(name).matches()) {
        throw new IOException(
            "SNAPSHOT:NAME must be letters, digits, spaces and _.+- and begin with a letter or digit");
      }
      parameters.show("SNAPSHOT:MESSAGE", action.run(name), Severity.NO_ALARM);
    } catch (IOException | ValueException e) {
      parameters.show("SNAPSHOT:MESSAGE", String.valueOf(e.getMessage()), Severity.MAJOR);
      throw e;
    } finally {
      showList();
    }
  }

  private String save(String name) throws IOException, ValueException {
    Map<String, Value> settings = new HashMap<>();
    int unknown = 0;
    for (String setting : saver.savedNames()) {
      Channel channel = database.open(setting);
      Value value = SettingAccess.read(channel);
      if (value != null) {
        settings.put(setting, value);
      } else if (SettingAccess.belongsToDevice(channel)) {
        unknown++;
      }
    }
    if (unknown > 0) {
      throw new IOException(
          "Not saved: " + unknown + " settings are unknown or changing; is a board offline?");
    }
    Path file = Files.createDirectories(folder).resolve(name + ENDING);
    boolean replaces = Files.exists(file);
    if (replaces) {
      AtomicFile.replaceInOwnFolder(folder.resolve(name + ".previous"), Files.readAllBytes(file));
    } else if (names().size() >= MOST_SNAPSHOTS) {
      throw new IOException(
          "Not saved: there are " + MOST_SNAPSHOTS + " snapshots; delete some in " + folder);
    }
    AtomicFile.replaceInOwnFolder(file, SettingsFormat.format(settings));
    showDifferences(List.of());
    return "Saved "
        + settings.size()
        + " settings as "
        + name
        + (replaces ? "; the old one is kept as " + name + ".previous" : "");
  }

  private String compare(String name) throws IOException, ValueException {
    int count = showDifferences(differences(read(name)));
    return (count == 0
            ? "Nothing differs"
            : count == 1 ? "1 setting differs" : count + " settings differ")
        + " from "
        + name;
  }

  private String restore(String name) throws IOException, ValueException {
    saver.requireIdleBoards();
    Map<String, Value> snapshot = read(name);
    Map<String, Value> wanted = new LinkedHashMap<>();
    for (Difference difference : differences(snapshot)) {
      if (mayRestore(difference.name())) {
        wanted.put(difference.name(), difference.saved());
      }
    }
    int restored = wanted.size();
    List<String> failures = new ArrayList<>();
    try {
      saver.restoreBoards(wanted);
    } catch (IOException e) {
      failures.add("the boards: " + Failures.reason(e));
    }
    for (Map.Entry<String, Value> setting : wanted.entrySet()) {
      SavedFields.put(database.open(setting.getKey()), setting.getValue())
          .ifPresent(reason -> failures.add(setting.getKey() + ": " + ByteText.toUnicode(reason)));
    }
    int left = showDifferences(differences(snapshot));
    if (!failures.isEmpty()) {
      throw new IOException(
          "Not all of "
              + name
              + " is restored; "
              + failures.get(0)
              + (failures.size() == 1 ? "" : ", and " + (failures.size() - 1) + " more"));
    }
    return "Restored "
        + restored
        + " settings from "
        + name
        + (left == 0 ? "" : "; " + left + " are left to you, see REPORT");
  }

  /**
   * Whether a restore may put a setting. It must not start or stop a board, nor bypass a record's
   * access group.
   */
  private boolean mayRestore(String name) throws ValueException {
    String group = readText(database.open(name).recordName() + ".ASG");
    return !saver.startsOrStopsABoard(name)
        && List.of("", AccessRules.DEFAULT_GROUP, readText(prefix + "RESTORE.ASG")).contains(group);
  }

  private Map<String, Value> read(String name) throws IOException {
    Path file = folder.resolve(name + ENDING);
    if (!Files.exists(file)) {
      throw new IOException("There is no snapshot " + name + Problems.suggestion(name, names()));
    }
    return SettingsFormat.read(file);
  }

  /**
   * Returns the settings that differ, in the order in which they can be restored. Entries that this
   * IOC does not save are ignored.
   */
  private List<Difference> differences(Map<String, Value> snapshot) throws ValueException {
    List<Difference> differences = new ArrayList<>();
    for (String name : saver.savableNames()) {
      Value saved = snapshot.get(name);
      Value now = SettingAccess.read(database.open(name));
      if (saved != null && !saved.hasSameContent(now)) {
        differences.add(new Difference(name, saved, now));
      }
    }
    return differences;
  }

  @CanIgnoreReturnValue
  private int showDifferences(List<Difference> differences) {
    parameters.show(
        "SNAPSHOT:REPORT",
        differences.stream().map(Difference::toString).collect(Collectors.joining("\n")),
        Severity.NO_ALARM);
    parameters.show("SNAPSHOT:DIFFERENCES", differences.size());
    return differences.size();
  }

  private void showList() throws IOException {
    try {
      parameters.show(
          "SNAPSHOT:LIST",
          DeviceResult.of(
              Value.of(Elements.of(DataType.STRING, names().stream().map(Value::of).toList()))));
    } catch (ValueException e) {
      throw new IllegalStateException("strings need no conversion", e);
    }
  }

  private List<String> names() throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .map(file -> file.getFileName().toString())
          .filter(file -> file.endsWith(ENDING))
          .map(file -> file.substring(0, file.length() - ENDING.length()))
          .filter(NAME.asMatchPredicate())
          .sorted()
          .toList();
    }
  }

  private String readText(String channel) {
    try {
      return Objects.toString(SettingAccess.read(database.open(channel)), "");
    } catch (ValueException e) {
      return ""; // A site's file has deleted the record.
    }
  }
}
