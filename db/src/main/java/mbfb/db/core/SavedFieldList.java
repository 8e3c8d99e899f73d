package mbfb.db.core;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import mbfb.db.load.Definition.Entry;
import mbfb.db.load.Location;
import mbfb.db.load.Problems;
import mbfb.db.load.RequestFile;
import mbfb.db.value.ByteText;
import mbfb.db.value.ValueException;

/** Collects the fields that info tags and request files name for saving. */
final class SavedFieldList {
  /** Sites add suffixes such as {@code _pass1} to say when autosave restores the fields. */
  private static final String TAG = "autosaveFields";

  private static final int MAX_ELEMENTS = 1_000_000;

  private final Engine engine;
  private final Problems problems;
  private final Map<DbRecord, Map<String, Entry>> tags = new LinkedHashMap<>();
  private final Map<String, Channel> channels = new LinkedHashMap<>();

  SavedFieldList(Engine engine, Problems problems) {
    this.engine = engine;
    this.problems = problems;
  }

  void noteInfo(DbRecord record, Entry info) {
    if (info.name().startsWith(TAG)) {
      tags.computeIfAbsent(record, unused -> new LinkedHashMap<>()).put(info.name(), info);
    } else if (info.name().toLowerCase(Locale.ROOT).startsWith("autosave")) {
      warn(info.location(), "info(" + info.name() + ") saves nothing; did you mean " + TAG + "?");
    }
  }

  /** Returns the fields, with all VAL fields last. The records must have been initialised. */
  List<Channel> resolve(Predicate<DbRecord> isLoaded, List<RequestFile.Request> requests) {
    tags.forEach(
        (record, ofRecord) -> {
          if (isLoaded.test(record)) {
            ofRecord.values().forEach(tag -> addTagged(record, tag));
          }
        });
    requests.forEach(this::addRequested);
    Comparator<Channel> valuesLast =
        Comparator.comparing(channel -> channel.field == channel.record.type().value());
    return channels.values().stream().sorted(valuesLast).toList();
  }

  private void addTagged(DbRecord record, Entry tag) {
    for (String field : tag.value().split("[\\s,]+", -1)) {
      try {
        if (!field.isEmpty()) {
          add(tag.location(), open(record, field));
        }
      } catch (ValueException e) {
        // Autosave only logs this, so sites have such files, and they must still load.
        warn(tag.location(), record + "." + field + " cannot be saved: " + e.reason());
      }
    }
  }

  /** A request file often covers more than one IOC loads, so nothing in it is a fault. */
  private void addRequested(RequestFile.Request request) {
    String[] parts = request.name().split("\\.", 2);
    DbRecord record = engine.find(parts[0]);
    try {
      if (record == null) {
        throw new ValueException("this IOC has no such record");
      }
      Channel channel = open(record, parts.length > 1 ? parts[1] : "");
      // Restoring a device's VAL is a put, which could start a procedure or write to a board.
      if (SettingAccess.belongsToDevice(channel) && !channels.containsKey(channel.toString())) {
        throw new ValueException("it belongs to a device, whose settings the IOC saves by itself");
      }
      add(request.location(), channel);
    } catch (ValueException e) {
      warn(request.location(), request.name() + " is left out: " + e.reason());
    }
  }

  private Channel open(DbRecord record, String fieldName) throws ValueException {
    String name = fieldName.replace("$", "");
    Field field = name.isEmpty() ? record.type().value() : FieldLoader.fieldOf(record.type(), name);
    Channel channel = Channel.open(engine, record + "." + field);
    if (channel.capacity() > MAX_ELEMENTS) {
      throw new ValueException("a saved array has at most " + MAX_ELEMENTS + " elements");
    }
    return channel;
  }

  private void add(Location location, Channel channel) {
    Field field = channel.field;
    if (!channel.isWritable()
        || field == DbCommon.DTYP
        || field == DbCommon.RTYP
        || field == DbCommon.VERS
        || channel.record.type().isDeviceAddress(channel.record, field)) {
      warn(location, channel + " is not saved, because a put cannot change it");
    } else {
      channels.put(channel.toString(), channel);
    }
  }

  private void warn(Location location, String byteText) {
    problems.warn(location, ByteText.toUnicode(byteText));
  }
}
