package mbfb.db;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import mbfb.db.core.AccessControl;
import mbfb.db.core.Channel;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Engine;
import mbfb.db.core.EventQueue;
import mbfb.db.core.RecordLoader;
import mbfb.db.core.RemoteChannels;
import mbfb.db.core.Subscription;
import mbfb.db.device.DeviceSupport;
import mbfb.db.load.DatabaseFiles;
import mbfb.db.load.LoadException;
import mbfb.db.load.Problem;
import mbfb.db.load.Problems;
import mbfb.db.load.RequestFile;
import mbfb.db.records.RecordTypes;
import mbfb.db.saved.SavedFields;
import mbfb.db.value.ByteText;
import mbfb.db.value.ValueException;

/**
 * The record database. A {@link Builder} loads it, {@link #start} sets it running, and {@link
 * #close} stops it. No record can be added or removed once it is built. All methods may be called
 * from any thread.
 */
public final class Database implements AutoCloseable {
  private final Engine engine;
  private final List<DbRecord> records;
  private final SavedFields savedFields;

  /** A record's name, type and info tags, as {@linkplain ByteText byte text}. */
  public record Summary(String name, String type, Map<String, String> infos) {}

  private Database(Engine engine, List<DbRecord> records, SavedFields savedFields) {
    this.savedFields = savedFields;
    this.engine = engine;
    this.records = records;
  }

  /**
   * Returns a builder for a new database.
   *
   * @param deviceSupports the device supports by their DTYP name; the soft ones are always there
   * @param remoteChannels the client for links to other IOCs, which is not used before {@link
   *     #start}
   */
  public static Builder builder(
      Map<String, DeviceSupport> deviceSupports, RemoteChannels remoteChannels) {
    return new Builder(deviceSupports, remoteChannels);
  }

  /**
   * Reads files into one database. It collects the mistakes that it finds in them, and {@link
   * #build} reports them all together.
   */
  public static final class Builder {
    private final Problems problems = new Problems();
    private final Engine engine;
    private final RecordLoader loader;
    private final List<RequestFile.Request> requests = new ArrayList<>();

    private Builder(Map<String, DeviceSupport> deviceSupports, RemoteChannels remoteChannels) {
      engine = new Engine(remoteChannels);
      loader = new RecordLoader(engine, RecordTypes.all(deviceSupports), problems);
    }

    /**
     * Makes the mistakes that a C IOC only logs into {@link #warnings}. What is wrong is then left
     * out. Call this before loading the files that it is meant for.
     */
    @CanIgnoreReturnValue
    public Builder lenient() {
      problems.makeLenient();
      return this;
    }

    /** Reads an autosave request file, which names fields to be saved. */
    @CanIgnoreReturnValue
    public Builder request(Path file, Map<String, String> macros) {
      requests.addAll(RequestFile.read(file, macros, problems));
      return this;
    }

    /** Returns what the user should know about the files. Call this after {@link #build}. */
    public List<Problem> warnings() {
      return problems.warnings();
    }

    /** Reads a database, template or substitution file. */
    @CanIgnoreReturnValue
    public Builder load(Path file, Map<String, String> macros) {
      DatabaseFiles.read(file, macros, problems, loader::accept);
      return this;
    }

    /**
     * Reads a database, template or substitution file that lies beside {@code anchor} on the class
     * path.
     */
    @CanIgnoreReturnValue
    public Builder loadResource(Class<?> anchor, String name, Map<String, String> macros) {
      DatabaseFiles.readResource(anchor, name, macros, problems, loader::accept);
      return this;
    }

    /**
     * Resolves links, connects devices and initialises the records. No record is processed yet.
     *
     * @throws LoadException with every mistake that was found in the files
     */
    public Database build() throws LoadException {
      List<DbRecord> records = loader.finish();
      SavedFields savedFields = new SavedFields(loader.savedFields(requests));
      problems.throwIfAny();
      return new Database(engine, records, savedFields);
    }
  }

  /**
   * Connects Channel Access links, processes the records with PINI and starts scanning. Call this
   * only once.
   */
  public void start() {
    engine.locked(() -> RecordLoader.start(engine, records));
  }

  /** The records in the order of their definition. */
  public List<Summary> records() {
    return records.stream()
        .map(record -> new Summary(record.name(), record.type().name(), record.infos()))
        .toList();
  }

  /**
   * Returns whether the record and its field exist. It takes no lock, and does not check a {@code
   * $} or filters in the name.
   */
  public boolean exists(String channelName) {
    return Channel.exists(engine, channelName);
  }

  /** The names of all records and aliases. */
  public Set<String> names() {
    return engine.names();
  }

  /** Reads and puts that are to take effect at one instant. */
  public interface Transaction {
    void run() throws ValueException;
  }

  /** Runs {@code steps} under the database lock, so they must not block. */
  public void atomically(Transaction steps) throws ValueException {
    engine.lock();
    try {
      steps.run();
    } finally {
      engine.unlock();
    }
  }

  public AccessControl access() {
    return engine.access();
  }

  public SavedFields savedFields() {
    return savedFields;
  }

  /** Returns how many periodic scans were still running when the next was due. */
  public long scanOverruns() {
    return engine.scanner().overruns();
  }

  /** The names of a record's fields; empty if there is no such record. */
  public Set<String> fieldsOf(String recordName) {
    DbRecord record = engine.find(recordName);
    return record == null ? Set.of() : record.type().schema().names();
  }

  public Channel open(String channelName) throws ValueException {
    return Channel.open(engine, channelName);
  }

  /**
   * Returns a new queue for one client's monitors. {@link EventQueue#EventQueue} says when {@code
   * wakeUp} runs.
   */
  public <S extends Subscription> EventQueue<S> newEventQueue(Runnable wakeUp) {
    return new EventQueue<>(engine, wakeUp);
  }

  /** Stops scans and delays. */
  @Override
  public void close() {
    engine.close();
  }
}
