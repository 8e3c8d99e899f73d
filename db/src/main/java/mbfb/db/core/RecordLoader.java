package mbfb.db.core;

import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import mbfb.db.load.Definition;
import mbfb.db.load.Definition.Entry;
import mbfb.db.load.Location;
import mbfb.db.load.Problems;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.NumberParser;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * Creates records from their definitions, and notes every mistake with its file and line. One
 * thread calls {@link #accept} for each definition, and then {@link #finish}.
 */
public final class RecordLoader {
  /** The most records and aliases in one database. */
  static final int MAX_NAMES = 1_000_000;

  private static final Set<String> SAVE_TAGS = Set.of("autosaveFields", "autosaveFields_pass0");
  private static final int MAX_SAVED_ELEMENTS = 1_000_000;

  /**
   * Where a record was first defined, and the text of its links. The links can be resolved only
   * when all records are known.
   */
  private record Origin(Location location, Map<Field, Entry> links) {}

  private final Engine engine;
  private final Problems problems;
  private final Map<String, RecordType> types = new LinkedHashMap<>();
  private final Map<DbRecord, Origin> origins = new LinkedHashMap<>();

  private final Map<DbRecord, Map<String, Entry>> saveTags = new LinkedHashMap<>();

  /**
   * The names of records that have a reported mistake. Further errors that follow from it are not
   * reported.
   */
  private final Set<String> broken = new HashSet<>();

  public RecordLoader(Engine engine, List<RecordType> recordTypes, Problems problems) {
    this.engine = engine;
    this.problems = problems;
    recordTypes.forEach(type -> types.put(type.name(), type));
  }

  public void accept(Definition definition) {
    if (definition instanceof Definition.OfRecord record) {
      define(record);
    } else if (definition instanceof Definition.OfAlias alias) {
      define(alias);
    }
  }

  /** Resolves links and initialises the records, which it returns in the order of definition. */
  public List<DbRecord> finish() {
    origins.forEach(
        (record, origin) -> attempt(record, origin.location(), "", () -> prepare(record)));
    origins.forEach(this::resolveLinks);
    origins.forEach(
        (record, origin) -> {
          if (!broken.contains(record.name())) {
            attempt(record, origin.location(), "", () -> record.type().initialize(record));
          }
        });
    return List.copyOf(origins.keySet());
  }

  /**
   * Returns the fields that are tagged to be saved, with all VAL fields last. Call this after
   * {@link #finish}.
   */
  public List<Channel> savedFields() {
    Map<String, Channel> channels = new LinkedHashMap<>();
    saveTags.forEach(
        (record, tags) -> {
          for (Entry tag : broken.contains(record.name()) ? List.<Entry>of() : tags.values()) {
            for (String field : tag.value().strip().split("[\\s,]+", -1)) {
              if (!field.isEmpty()) {
                attempt(
                    record,
                    tag.location(),
                    "." + field + " cannot be saved",
                    () -> {
                      Channel channel = openSaved(record, field.replace("$", ""));
                      channels.put(channel.toString(), channel);
                    });
              }
            }
          }
        });
    Comparator<Channel> valuesLast =
        Comparator.comparing(channel -> channel.field == channel.record.type().value());
    return channels.values().stream().sorted(valuesLast).toList();
  }

  private Channel openSaved(DbRecord record, String name) throws ValueException {
    Field field = fieldOf(record.type(), name);
    Channel channel = Channel.open(engine, record + "." + name);
    if (!channel.isWritable()
        || field == DbCommon.DTYP
        || record.type().isDeviceAddress(record, field)) {
      throw new ValueException("it cannot change while the IOC runs");
    }
    if (channel.capacity() > MAX_SAVED_ELEMENTS) {
      throw new ValueException("a saved array has at most " + MAX_SAVED_ELEMENTS + " elements");
    }
    return channel;
  }

  private static Field fieldOf(RecordType type, String name) throws ValueException {
    Field field = type.schema().find(name);
    if (field == null) {
      throw new ValueException(
          type.name()
              + " records have no such field"
              + Problems.suggestion(name, type.schema().names()));
    }
    return field;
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
      if (SAVE_TAGS.contains(info.name())) {
        saveTags.computeIfAbsent(record, unused -> new LinkedHashMap<>()).put(info.name(), info);
      }
    }
  }

  private void delete(Definition.OfRecord definition) {
    DbRecord record = engine.find(definition.name());
    if (record == null) {
      reportMissing(definition.location(), definition.name());
    } else {
      origins.remove(record);
      saveTags.remove(record);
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
              + Problems.suggestion(definition.type(), types.keySet()));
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
    RecordType type = record.type();
    Field field = fieldOf(type, entry.name());
    String text = entry.value();
    if (field == DbCommon.NAME
        || field == DbCommon.RTYP
        || field == DbCommon.PACT
        || field.kind() == Field.Kind.ARRAY) {
      throw new ValueException("a file cannot set this field");
    }
    switch (field.kind()) {
      case NUMBER -> record.setBits(field, NumberParser.parseField(text, field.type()));
      case MENU -> record.setBits(field, choice(FieldAccess.labels(record, field), text));
      case TEXT -> record.objects[field.slot] = requireShorter(text, field.size());
      default -> {
        requireShorter(text, field.size());
        requireNonNull(origins.get(record)).links().put(field, entry);
      }
    }
    if (field == type.value()) {
      record.set(DbCommon.UDF, false);
    }
    type.checkLoaded(record, field);
  }

  private static String requireShorter(String text, int size) throws ValueException {
    if (text.length() >= size) {
      throw new ValueException(
          "the text has " + text.length() + " bytes, and the field holds " + (size - 1));
    }
    return text;
  }

  private static long choice(List<String> choices, String text) throws ValueException {
    int index = text.isEmpty() ? 0 : choices.indexOf(text);
    if (index >= 0) {
      return index;
    }
    if (NumberParser.exactly(text) != null) {
      long number = NumberParser.parseField(text, DataType.ENUM);
      if (number < choices.size() || number == DataType.ENUM.highest()) {
        return number;
      }
    }
    String suggestion = Problems.suggestion(text, choices);
    throw new ValueException(
        '"'
            + text
            + "\" is not a choice"
            + (suggestion.isEmpty() ? "; the choices are " + choices : suggestion));
  }

  private static void prepare(DbRecord record) throws ValueException {
    if (record.is(DbCommon.UDF) && record.getInt(DbCommon.STAT) == AlarmStatus.UDF.code()) {
      record.copy(DbCommon.UDFS, DbCommon.SEVR);
    }
    record.type().prepare(record);
  }

  private void resolveLinks(DbRecord record, Origin origin) {
    if (broken.contains(record.name())) {
      return;
    }
    origin
        .links()
        .forEach(
            (field, entry) ->
                attempt(
                    record,
                    entry.location(),
                    "." + field,
                    () -> record.objects[field.slot] = Links.parse(record, field, entry.value())));
  }

  private interface Step {
    void run() throws ValueException;
  }

  private void attempt(DbRecord record, Location location, String suffix, Step step) {
    try {
      step.run();
    } catch (ValueException e) {
      broken.add(record.name());
      report(location, record + suffix + ": " + e.reason());
    }
  }

  private boolean hasRoom(Location location) {
    if (engine.recordsByName().size() < MAX_NAMES) {
      return true;
    }
    report(location, "a database holds at most " + MAX_NAMES + " records and aliases");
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
