package mbfb.db.core;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;
import mbfb.db.core.Field.Kind;
import mbfb.db.core.Field.Trait;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Metadata;
import mbfb.db.value.Processing;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * One client's access to one field, named {@code record.FIELD$[range]{filters}}. Its methods take
 * the database lock, never block otherwise, and may be called from any thread.
 */
public final class Channel {
  final DbRecord record;
  final Field field;
  final Filters filters;
  private final boolean asCharacters;
  private final DataType type;
  private final int capacity;
  private final boolean writable;

  private Channel(DbRecord record, Field field, String modifiers) throws ValueException {
    this.record = record;
    this.field = field;
    this.asCharacters = modifiers.startsWith("$");
    if (asCharacters && field.kind() != Kind.TEXT && !field.isLink()) {
      throw new ValueException("$ needs a string or link field, and " + field + " is neither");
    }
    RecordType recordType = record.type();
    int fieldCapacity =
        asCharacters ? record.textSize(field) : recordType.capacityOf(record, field);
    this.filters = Filters.parse(modifiers.substring(asCharacters ? 1 : 0), fieldCapacity);
    this.type = filters.typeAfter(asCharacters ? DataType.CHAR : recordType.typeOf(record, field));
    this.capacity = filters.capacityAfter(fieldCapacity);
    this.writable = recordType.isWritable(record, field);
  }

  /** Makes a read-only channel to a numeric field. */
  Channel(DbRecord record, Field scalar) {
    this.record = record;
    this.field = scalar;
    this.asCharacters = false;
    this.type = scalar.type();
    this.capacity = 1;
    this.filters = Filters.NONE;
    this.writable = false;
  }

  /**
   * Returns whether the record and the field exist. It takes no lock, and does not check what
   * follows the field's name.
   */
  public static boolean exists(Engine engine, String name) {
    DbRecord record = ChannelNames.recordOf(engine, name);
    return record != null && ChannelNames.fieldOf(record, name) != null;
  }

  /** Opens a channel. It holds no resources, so it need not be closed. */
  public static Channel open(Engine engine, String name) throws ValueException {
    DbRecord record = ChannelNames.recordOf(engine, name);
    if (record == null) {
      throw new ValueException("there is no such record");
    }
    Field field = ChannelNames.fieldOf(record, name);
    if (field == null) {
      throw new ValueException(record.type().name() + " records have no such field");
    }
    engine.lock();
    try {
      return new Channel(record, field, name.substring(ChannelNames.endOfFieldName(name)));
    } finally {
      engine.unlock();
    }
  }

  /** Returns the record's own name, even if the channel was opened by an alias. */
  public String recordName() {
    return record.name();
  }

  public String recordTypeName() {
    return record.type().name();
  }

  /** The type of the values that are read, after the filters. */
  public DataType type() {
    return type;
  }

  /** The most elements that a read can give, after the filters. */
  public int capacity() {
    return capacity;
  }

  /** Whether the field is an array, which may be empty even if it holds only one element. */
  public boolean isArray() {
    return field.kind() == Kind.ARRAY;
  }

  public boolean isLink() {
    return field.isLink();
  }

  /** Whether the field is the record's VAL. */
  public boolean isValueField() {
    return field == record.type().value();
  }

  /** The value of one of the record's {@code info} tags, or null. */
  public @Nullable String info(String name) {
    return record.infos().get(name);
  }

  public boolean isWritable() {
    return writable;
  }

  /** Reads the value with its alarm and time stamp. */
  public void read(Reading out) {
    record.engine.lock();
    try {
      sample(out);
    } finally {
      record.engine.unlock();
    }
    filters.admitRead(out);
    filters.transform(out);
  }

  /** Reads units, limits and labels as they are now. */
  public void describe(Metadata out) {
    out.clear();
    record.engine.lock();
    try {
      record.type().describe(record, field, out);
      out.precision = type.isFloatingPoint() ? record.type().precisionOf(record, field, 0) : 0;
      out.description = record.getText(DbCommon.DESC);
      out.labels = FieldAccess.labels(record, field);
    } finally {
      record.engine.unlock();
    }
  }

  /**
   * Converts a scalar that was read from this channel to a numeric type, and returns its
   * {@linkplain DataType bits}.
   */
  public long toBits(Value scalar, DataType target) throws ValueException {
    if (scalar.type() != DataType.STRING || !field.isLink()) {
      return scalar.toBits(target);
    }
    if (target == DataType.DOUBLE || target.isByte()) {
      return target.fromDouble(Double.NaN);
    }
    throw new ValueException("a link is not a number");
  }

  /**
   * Formats the first element of a value that was read from this channel. It uses the field's
   * precision or, for an enum, its labels.
   */
  public String toText(Value value) throws ValueException {
    record.engine.lock();
    try {
      return FieldAccess.toText(record, field, value.first());
    } finally {
      record.engine.unlock();
    }
  }

  /**
   * Converts at most {@code limit} elements of a value that was read from this channel to the type
   * {@code target}.
   */
  public Elements toElements(Value value, DataType target, int limit) throws ValueException {
    if (asCharacters
        && target.isByte()
        && value.type().isByte()
        && value.length() > 0
        && limit > 0) {
      // C clients expect a string to end in NUL, even when they ask for only a part of it.
      Elements cut = value.toElements(DataType.CHAR, Math.min(limit, value.length()) - 1, 0);
      return Elements.wrap(
          target, Arrays.copyOf(cut.characters().getBytes(ISO_8859_1), cut.length() + 1));
    }
    if (target != DataType.STRING) {
      return value.toElements(target, limit, 0);
    }
    if (value.type() == DataType.ENUM && value.length() > 0) {
      return Value.of(toText(value)).toElements(target, limit, 0);
    }
    return value.toElements(target, limit, precision());
  }

  /**
   * Stores a value, and processes the record if a put to this field does that. It does not wait for
   * asynchronous processing; {@link PutCallback} does.
   */
  public void put(Value value) throws ValueException {
    put(value, Processing.PASSIVE);
  }

  /** Stores a value, unless it is null, and then processes the record as asked. */
  public void put(@Nullable Value value, Processing processing) throws ValueException {
    Value cast = value == null ? null : castArray(value);
    record.engine.lock();
    try {
      checkPutsEnabled();
      if (value != null && cast != null) {
        store(value, cast);
      }
      if (processing == Processing.ALWAYS
          || (processing == Processing.PASSIVE && processesOnPut())
          || (field == DbCommon.PROC && value != null)) {
        record.processForPut();
        record.requireSuccess();
      }
    } finally {
      endPut();
      record.engine.unlock();
    }
  }

  /** Throws if a put of the value would be refused before it is stored. It changes nothing. */
  public void check(@Nullable Value value) throws ValueException {
    record.engine.lock();
    try {
      checkPutsEnabled();
      if (value != null && isValueField() && !asCharacters) {
        record.type().beforePut(record, field, value);
      }
    } finally {
      record.engine.unlock();
    }
  }

  /**
   * Returns a read-only channel to the record's PROC, under which a put without a value is logged.
   */
  public Channel processField() {
    return new Channel(record, DbCommon.PROC);
  }

  /** Reads the value without applying the filters. The caller holds the database lock. */
  void sample(Reading out) {
    Value value = FieldAccess.read(record, field, out.value());
    if (field.is(Trait.LONG_STRING) && !record.type().isLongStringSet(record, field)) {
      value.set(Elements.zeros(asCharacters ? DataType.CHAR : DataType.STRING, 0));
    } else if (asCharacters) {
      value.set(Elements.ofCharacters(value.toString()));
    }
    out.stamp(record.getInt(DbCommon.STAT), record.getInt(DbCommon.SEVR), record.time());
    out.setMessage(record.getText(DbCommon.AMSG));
  }

  /**
   * Converts an array to the field's type. Call this before taking the database lock, since a large
   * array takes long. Any other value is returned as it is, and so is an array that does not
   * convert, which {@link #store} then refuses.
   */
  Value castArray(Value value) {
    if (!isArray() || value.length() <= 1) {
      return value;
    }
    // Neither the type nor the capacity of an array changes after loading.
    DataType fieldType = record.type().typeOf(record, field);
    int limit = record.type().capacityOf(record, field);
    try {
      return value.type() == fieldType
          ? value
          : Value.of(value.toElements(fieldType, limit, precision()));
    } catch (ValueException e) {
      return value;
    }
  }

  /**
   * Stores a value even if DISP is set, as a database link does.
   *
   * @param cast the same value, or what {@link #castArray} made of it
   */
  void store(Value value, Value cast) throws ValueException {
    if (asCharacters && !field.isLink()) {
      Value text = Value.of(value.toElements(DataType.CHAR, Integer.MAX_VALUE, 0).characters());
      FieldAccess.put(record, field, text, text);
    } else {
      FieldAccess.put(record, field, value, cast);
    }
  }

  /**
   * Posts a changed NORD, unless processing has done or will do that with the time stamp that
   * belongs to the new data.
   */
  void endPut() {
    if (isArray() && !record.is(DbCommon.PACT)) {
      record.type().postLength(record);
    }
  }

  boolean processesOnPut() {
    return field == DbCommon.PROC || (field.is(Trait.PROCESSES) && record.isPassive());
  }

  void checkPutsEnabled() throws ValueException {
    if (record.is(DbCommon.DISP) && field != DbCommon.DISP) {
      throw new ValueException("puts are disabled by DISP");
    }
  }

  private int precision() {
    record.engine.lock();
    try {
      return FieldAccess.precision(record, field);
    } finally {
      record.engine.unlock();
    }
  }

  /** Returns the name of the record and field, without a {@code $} or filters. */
  @Override
  public String toString() {
    return isValueField() ? record.name() : record.name() + "." + field;
  }
}
