package mbfb.db.core;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import mbfb.db.load.Definition;
import mbfb.db.load.Definition.Entry;
import mbfb.db.load.Location;
import mbfb.db.load.Problems;
import mbfb.db.load.RequestFile;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.ByteText;
import mbfb.db.value.Heap;
import mbfb.db.value.Severity;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * Creates records from their definitions, and notes every mistake with its file and line. One
 * thread calls {@link #accept} for each definition, and then {@link #finish}.
 */
public final class RecordLoader {
  /** The most records and aliases in one database. */
  static final int MAX_NAMES = 1_000_000;

  /**
   * Where a record was first defined, and the text of the fields that can be set only when all
   * files have been read: its links, and LINR.
   */
  private record Origin(Location location, Map<Field, Entry> deferred) {}

  private final Engine engine;
  private final Problems problems;
  private final Map<String, RecordType> types = new LinkedHashMap<>();
  private final Map<DbRecord, Origin> origins = new LinkedHashMap<>();

  private final SavedFieldList savedFields;

  /**
   * The names of records that have a reported mistake. Further errors that follow from it are not
   * reported.
   */
  private final Set<String> broken = new HashSet<>();

  public RecordLoader(Engine engine, List<RecordType> recordTypes, Problems problems) {
    this.engine = engine;
    this.problems = problems;
    this.savedFields = new SavedFieldList(engine, problems);
    recordTypes.forEach(type -> types.put(type.name(), type));
  }

  public void accept(Definition definition) {
    if (definition instanceof Definition.OfRecord record) {
      define(record);
    } else if (definition instanceof Definition.OfAlias alias) {
      define(alias);
    } else if (definition instanceof Definition.OfTable table) {
      engine.breakpointTables().add(table.name(), table.table());
    }
  }

  /** Resolves links and initialises the records, which it returns in the order of definition. */
  public List<DbRecord> finish() {
    forEachRecord(this::prepare);
    forEachRecord(this::setDeferred);
    forEachRecord(this::initialize);
    return List.copyOf(origins.keySet());
  }

  /**
   * Returns the fields that are tagged or requested to be saved, with all VAL fields last. Call
   * this after {@link #finish}.
   */
  public List<Channel> savedFields(List<RequestFile.Request> requests) {
    return problems.isFull()
        ? List.of()
        : savedFields.resolve(record -> origins.containsKey(record) && isSound(record), requests);
  }

  private void forEachRecord(BiConsumer<DbRecord, Origin> pass) {
    origins.forEach(
        (record, origin) -> {
          if (!problems.isFull() && !Heap.hasRoomFor(0)) {
            problems.stop(origin.location(), Heap.shortage());
          }
          if (!problems.isFull()) {
            pass.accept(record, origin);
          }
        });
  }

  /** Whether to go on with the record. A lenient load always does, since it notes only warnings. */
  private boolean isSound(DbRecord record) {
    return problems.isEmpty() || !broken.contains(record.name());
  }

  /** Opens Channel Access links, processes the records with PINI, and begins to scan. */
  public static void start(Engine engine, List<DbRecord> records) {
    for (DbRecord record : records) {
      for (Field field : record.type().schema().links()) {
        if (record.link(field) instanceof RemoteLink link) {
          link.open();
        }
      }
    }
    // Within one PHAS, a C IOC processes records by type, and then in the order of their
    // definition.
    Comparator<DbRecord> byType = Comparator.comparing(record -> record.type().name());
    engine.scanner().start(records.stream().sorted(byType).toList());
  }

  private void define(Definition.OfRecord definition) {
    if (definition.type().equals("#")) {
      delete(definition);
      return;
    }
    DbRecord record = findOrCreate(definition);
    if (record == null) {
      broken.add(definition.name());
      return;
    }
    for (Entry entry : definition.fields()) {
      attempt(record, entry.location(), "." + entry.name(), () -> setField(record, entry));
    }
    for (Entry info : definition.infos()) {
      record.putInfo(info.name(), info.value());
      savedFields.noteInfo(record, info);
    }
  }

  private void delete(Definition.OfRecord definition) {
    DbRecord record = engine.find(definition.name());
    if (record == null) {
      reportMissing(definition.location(), definition.name());
    } else {
      origins.remove(record);

      engine.recordsByName().values().removeIf(record::equals);
    }
  }

  private @Nullable DbRecord findOrCreate(Definition.OfRecord definition) {
    String name = definition.name();
    DbRecord existing = engine.find(name);
    boolean addsOnly = definition.type().equals("*");
    RecordType type = types.get(definition.type());
    if (existing != null && (addsOnly || existing.type() == type)) {
      return existing;
    }
    if (existing != null) {
      report(
          definition.location(),
          name
              + " already has the type "
              + existing.type().name()
              + ", from "
              + requireNonNull(origins.get(existing)).location());
    } else if (addsOnly) {
      reportMissing(definition.location(), name);
    } else if (type == null) {
      report(
          definition.location(),
          name
              + ": the record type "
              + definition.type()
              + " is not supported"
              + (Set.of("sub", "aSub").contains(definition.type())
                  ? ", because it calls a C routine; use calc or calcout records, or keep it in a C IOC and link to it"
                  : Problems.suggestion(definition.type(), types.keySet())));
    } else if (hasRoom(definition.location())) {
      DbRecord record = new DbRecord(engine, type, name);
      engine.recordsByName().put(name, record);
      origins.put(record, new Origin(definition.location(), new LinkedHashMap<>(2)));
      return record;
    }
    return null;
  }

  private void define(Definition.OfAlias alias) {
    DbRecord record = engine.find(alias.recordName());
    DbRecord taken = engine.find(alias.alias());
    if (record == null) {
      reportMissing(alias.location(), alias.recordName());
    } else if (taken != null && (taken != record || alias.alias().equals(record.name()))) {
      report(alias.location(), "the alias " + alias.alias() + " already names the record " + taken);
    } else if (hasRoom(alias.location())) {
      engine.recordsByName().put(alias.alias(), record);
    }
  }

  private void setField(DbRecord record, Entry entry) throws ValueException {
    Field field = FieldLoader.fieldOf(record.type(), entry.name());
    if (field.isLink() || field.is(Field.Trait.CONVERSION)) {
      requireNonNull(origins.get(record)).deferred().put(field, entry);
    } else {
      FieldLoader.set(record, field, entry.value());
    }
  }

  private void prepare(DbRecord record, Origin origin) {
    if (record.is(DbCommon.UDF) && record.getInt(DbCommon.STAT) == AlarmStatus.UDF.code()) {
      record.copy(DbCommon.UDFS, DbCommon.SEVR);
    }
    try {
      record.type().prepare(record);
    } catch (ValueException e) {
      broken.add(record.name());
      problems.addFatal(origin.location(), ByteText.toUnicode(record + ": " + e.reason()));
    }
  }

  /** As in a C IOC, a hardware address that nothing takes leaves its link empty. */
  private void setDeferred(DbRecord record, Origin origin) {
    if (!isSound(record)) {
      return;
    }
    origin
        .deferred()
        .forEach(
            (field, entry) -> {
              String text = entry.value();
              if (!attempt(
                      record,
                      entry.location(),
                      "." + field,
                      () -> FieldLoader.set(record, field, text))
                  && field.isLink()
                  && !Links.isHardwareAddress(text.strip())) {
                record.objects[field.slot] = new BrokenLink(field, text);
              }
            });
  }

  /** As in a C IOC, a record that cannot be initialised stays busy, so that it never processes. */
  private void initialize(DbRecord record, Origin origin) {
    if (isSound(record)
        && !attempt(record, origin.location(), "", () -> record.type().initialize(record))) {
      record.set(DbCommon.PACT, true);
      record.set(DbCommon.SEVR, Severity.INVALID.code());
    }
  }

  private interface Step {
    void run() throws ValueException;
  }

  /** Returns false, after reporting why, if the step fails. */
  @CanIgnoreReturnValue
  private boolean attempt(DbRecord record, Location location, String suffix, Step step) {
    try {
      step.run();
      return true;
    } catch (ValueException e) {
      broken.add(record.name());
      report(location, record + suffix + ": " + e.reason());
      return false;
    }
  }

  private boolean hasRoom(Location location) {
    if (engine.recordsByName().size() < MAX_NAMES) {
      return true;
    }
    problems.stop(location, "a database holds at most " + MAX_NAMES + " records and aliases");
    return false;
  }

  private void reportMissing(Location location, String name) {
    if (!broken.contains(name)) {
      report(
          location,
          "there is no record "
              + name
              + " before this line"
              + Problems.suggestion(name, engine.recordsByName().keySet()));
    }
  }

  private void report(Location location, String byteText) {
    problems.add(location, ByteText.toUnicode(byteText));
  }
}
