package mbfb.ioc.state;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import mbfb.db.Database;
import mbfb.db.core.Channel;
import mbfb.db.core.SettingAccess;
import mbfb.db.saved.SavedFields;
import mbfb.db.saved.SettingsStore;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.concurrent.Worker;
import mbfb.ioc.device.IocParameters;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Restores the saved settings at the start, and then saves every change within a second. Construct
 * it before any record processes, {@link #start} it once the database runs, and close it at the
 * end.
 */
public final class Saver implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(Saver.class);

  /** Values are compared rather than monitored, since a deadband hides changes from monitors. */
  private static final Duration PERIOD = Duration.ofMillis(250);

  private static final String STATUS = "STATE:STATUS";
  private static final String SAVE = "STATE:SAVE";

  private final Worker thread = new Worker("save");

  /**
   * Restores boards. It is not the saving thread, because it can wait long for a capture or a
   * procedure.
   */
  private final Worker boardThread = new Worker("restore");

  private final SettingsStore store;
  private final SavedFields fields;
  private final @Nullable BoardSettings boards;
  private final IocParameters parameters;
  private volatile Collection<String> boardFailures = List.of();

  // Guarded by this.
  private final Map<String, Value> settings;

  /**
   * The fields that refused their saved value, each with the value that it had instead. The saved
   * value stays in the file until the field changes.
   */
  private final Map<String, Value> unrestored = new HashMap<>();

  private final List<String> notices = new ArrayList<>();
  private boolean settingsLost;
  private String writeFailure = "";
  private boolean dirty = true;
  private boolean started;

  /** Reads the saved settings, and restores those that are in place before the records process. */
  public Saver(
      StateFolder folder,
      SavedFields fields,
      @Nullable BoardSettings boards,
      IocParameters parameters)
      throws IOException {
    this.store = SettingsStore.open(folder.path());
    this.fields = fields;
    this.boards = boards;
    this.parameters = parameters;
    settings = new HashMap<>(store.loaded());
    settingsLost = store.isLost();
    store.damage().forEach(this::notice);
    if (folder.wasLeftOpen()) {
      notice("the IOC did not stop in order, so changes of its last second may be missing");
    }
    noteUnrestored(fields.restoreSoft(settings));
  }

  /** The tagged fields, without any that would write to a board at the start. */
  public static SavedFields fieldsOf(Database database) {
    return new SavedFields(
        database.savedFields().channels().stream()
            .filter(channel -> !writesToBoard(database, channel))
            .toList());
  }

  /** Makes the PVs say that there is no state folder. */
  public static void showDisabled(IocParameters parameters) {
    parameters.show(STATUS, "Off: the IOC was started without --state-dir", Severity.NO_ALARM);
    parameters.onCommand(SAVE, () -> Snapshots::failWithoutFolder);
  }

  /** Restores the settings of devices and boards, and begins to save. */
  public void start() {
    Map<String, Value> saved = store.loaded();
    noteUnrestored(fields.restoreDevices(saved));
    if (boards != null) {
      BoardSettings present = boards;
      present
          .start(
              saved, () -> boardThread.execute(() -> boardFailures = present.restoreFreshBoards()))
          .forEach(this::notice);
      boardFailures = present.restoreFreshBoards();
      boardThread.repeat(Duration.ofSeconds(1), () -> boardFailures = present.restoreFreshBoards());
    }
    synchronized (this) {
      started = true;
      saveChanges();
    }
    parameters.onCommand(SAVE, () -> this::saveOnRequest);
    thread.repeat(PERIOD, this::saveChanges);
  }

  /**
   * Returns the channels that a snapshot holds. A clock phase is among them only if an operator has
   * set it.
   */
  List<String> savedNames() {
    Map<String, Value> remembered = new HashMap<>();
    if (boards != null) {
      boards.update(remembered);
    }
    return savableNames().stream()
        .filter(
            name ->
                boards == null || !boards.isFactorySetting(name) || remembered.containsKey(name))
        .toList();
  }

  /** All channels that are ever saved, in the order in which they can be restored. */
  List<String> savableNames() {
    Stream<String> ofBoards = boards == null ? Stream.empty() : boards.names().stream().sorted();
    return Stream.concat(ofBoards, fields.channels().stream().map(Channel::toString)).toList();
  }

  void requireIdleBoards() throws IOException {
    if (boards != null) {
      boards.requireIdle();
    }
  }

  /** Writes the boards' entries of a snapshot under one lease, and removes them from the map. */
  void restoreBoards(Map<String, Value> entries) throws IOException {
    if (boards != null) {
      Map<String, Value> ofBoards = new HashMap<>(entries);
      ofBoards.keySet().retainAll(boards.names());
      entries.keySet().removeAll(ofBoards.keySet());
      boards.restore(ofBoards);
    }
  }

  boolean startsOrStopsABoard(String name) {
    return boards != null && boards.startsOrStops(name);
  }

  private synchronized void saveOnRequest() throws IOException {
    notices.clear();
    settingsLost = false;
    dirty = true;
    saveChanges();
    if (!writeFailure.isEmpty()) {
      throw new IOException(writeFailure);
    }
  }

  private synchronized void saveChanges() {
    Map<String, Value> now = new HashMap<>(settings);
    fields.addTo(now);
    if (boards != null) {
      boards.update(now);
    }
    unrestored
        .entrySet()
        .removeIf(field -> !field.getValue().hasSameContent(now.get(field.getKey())));
    unrestored.keySet().forEach(name -> now.put(name, requireNonNull(settings.get(name))));
    dirty |=
        now.size() != settings.size()
            || now.entrySet().stream()
                .anyMatch(entry -> !entry.getValue().hasSameContent(settings.get(entry.getKey())));
    settings.clear();
    settings.putAll(now);
    if (dirty) {
      write();
    }
    showStatus();
  }

  private void write() {
    try {
      store.save(settings);
      dirty = false;
      if (!writeFailure.isEmpty()) {
        LOG.info("Settings are being saved again");
      }
      writeFailure = "";
    } catch (IOException e) {
      if (writeFailure.isEmpty()) {
        LOG.error("Settings are not being saved: {}", e.getMessage());
      }
      writeFailure = String.valueOf(e.getMessage());
    }
  }

  private void showStatus() {
    Optional<String> failure =
        Stream.concat(
                Stream.of(writeFailure).filter(text -> !text.isEmpty()), boardFailures.stream())
            .findFirst();
    if (failure.isPresent()) {
      parameters.show(STATUS, failure.get(), Severity.MAJOR);
    } else if (!notices.isEmpty()) {
      parameters.show(
          STATUS, String.join(". ", notices), settingsLost ? Severity.MAJOR : Severity.MINOR);
    } else {
      parameters.show(STATUS, "Saved", Severity.NO_ALARM);
    }
  }

  private synchronized void noteUnrestored(Map<Channel, String> failures) {
    failures.forEach(
        (channel, failure) -> {
          notice(failure);
          Value present = SettingAccess.read(channel);
          if (present != null) {
            unrestored.put(channel.toString(), present);
          }
        });
  }

  private synchronized void notice(String text) {
    LOG.warn("Saved settings: {}", text);
    notices.add(text);
  }

  private static boolean writesToBoard(Database database, Channel channel) {
    try {
      Value link =
          SettingAccess.belongsToDevice(channel) && database.exists(channel + ".OUT")
              ? SettingAccess.read(database.open(channel + ".OUT"))
              : null;
      return link != null && BoardSettings.writesToBoard(link.toString());
    } catch (ValueException e) {
      return false;
    }
  }

  /** Saves once more. */
  @Override
  public void close() {
    thread.finish();
    boardThread.finish();
    synchronized (this) {
      if (started) {
        saveChanges();
      }
    }
  }
}
