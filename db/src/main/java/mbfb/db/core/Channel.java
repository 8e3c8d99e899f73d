package mbfb.db.core;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;
import mbfb.db.core.Field.Kind;
import mbfb.db.core.Field.Trait;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Metadata;
import mbfb.db.value.Reading;
import mbfb.db.value.Severity;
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
    this.filters =
        Filters.parse(
            modifiers.substring(asCharacters ? 1 : 0),
            asCharacters ? DataType.CHAR : recordType.typeOf(record, field),
            asCharacters ? record.textSize(field) : recordType.capacityOf(record, field));
    this.type = filters.type();
    this.capacity = filters.capacity();
    this.writable = recordType.isWritable(record, field);
  }

  private Channel(DbRecord record, Field scalar) {
    this.record = record;
    this.field = scalar;
    this.asCharacters = false;
    this.type = scalar.type();
    this.capacity = 1;
    this.filters = Filters.none(type, capacity);
    this.writable = false;
  }

  /** Whether the record and the field exist; modifiers are not checked. Takes no lock. */
  public static boolean exists(Engine engine, String name) {
    DbRecord record = recordOf(engine, name);
    return record != null && fieldOf(record, name) != null;
  }

  /** Opens a channel, which needs no closing. */
  public static Channel open(Engine engine, String name) throws ValueException {
    DbRecord record = recordOf(engine, name);
    if (record == null) {
      throw new ValueException("there is no such record");
    }
    Field field = fieldOf(record, name);
    if (field == null) {
      throw new ValueException(record.type().name() + " records have no such field");
    }
    engine.lock();
    try {
      return new Channel(record, field, name.substring(endOfFieldName(name)));
    } finally {
      engine.unlock();
    }
  }

  private static @Nullable DbRecord recordOf(Engine engine, String name) {
    int dot = name.indexOf('.');
    return engine.find(dot < 0 ? name : name.substring(0, dot));
  }

  private static @Nullable Field fieldOf(DbRecord record, String name) {
    int start = name.indexOf('.') + 1;
    int end = endOfFieldName(name);
    return start == 0 || start == end
        ? record.type().value()
        : record.type().schema().find(name.substring(start, end));
  }

  private static int endOfFieldName(String name) {
    int end = name.indexOf('.') + 1;
    if (end == 0) {
      return name.length();
    }
    while (end < name.length()
        && (Character.isLetterOrDigit(name.charAt(end)) || name.charAt(end) == '_')) {
      end++;
    }
    return end;
  }

  /** The record's own name, even if the channel was opened by an alias. */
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
      out.labels = FieldAccess.labels(record, field);
    } finally {
      record.engine.unlock();
    }
  }

  /** A scalar read from this channel as the {@linkplain DataType bits} of a number. */
  public long toBits(Value scalar, DataType target) throws ValueException {
    if (scalar.type() != DataType.STRING || !field.isLink()) {
      return scalar.toBits(target);
    }
    if (target == DataType.DOUBLE || target.isByte()) {
      return target.fromDouble(Double.NaN);
    }
    throw new ValueException("a link is not a number");
  }

  /** The first element of a value read from this channel as text, by precision or label. */
  public String toText(Value value) throws ValueException {
    record.engine.lock();
    try {
      return FieldAccess.toText(record, field, value.first());
    } finally {
      record.engine.unlock();
    }
  }

  /** At most {@code limit} elements of a value read from this channel, as {@code target}. */
  public Elements toElements(Value value, DataType target, int limit) throws ValueException {
    if (asCharacters
        && target.isByte()
        && value.type().isByte()
        && value.length() > 0
        && limit > 0) {
      // However it is cut, C clients get a string that ends in NUL.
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
    int precision;
    record.engine.lock();
    try {
      precision = FieldAccess.precision(record, field);
    } finally {
      record.engine.unlock();
    }
    return value.toElements(target, limit, precision);
  }

  /** Stores a value and processes the record if the field asks for that. Does not wait. */
  public void put(Value value) throws ValueException {
    record.engine.lock();
    try {
      storeForClient(value);
      if (processesOnPut()) {
        record.processForPut();
        record.requireSuccess();
      }
    } finally {
      record.engine.unlock();
    }
  }

  /** Whether this is the VAL of a record that a device support stands behind. */
  public boolean belongsToDevice() {
    return field == record.type().value() && record.type().hasDevice(record);
  }

  /** The value to save, or null if it is an undefined VAL, or a device's that is not settled. */
  public @Nullable Value readSetting() {
    record.engine.lock();
    try {
      boolean unsettled =
          belongsToDevice()
              && (record.is(Common.PACT)
                  || record.hasUnprocessedPut()
                  || record.getInt(Common.SEVR) >= Severity.INVALID.code());
      boolean unset = field == record.type().value() && record.is(Common.UDF) && record.time() == 0;
      return unsettled || unset ? null : FieldAccess.read(record, field, new Value());
    } finally {
      record.engine.unlock();
    }
  }

  /** Stores a saved value before the database starts, as if the file had given it. */
  public void restore(Value value) throws ValueException {
    record.engine.lock();
    try {
      if (value.length() > capacity) {
        throw new ValueException("the field holds only " + capacity + " elements");
      }
      store(value);
      if (field == record.type().value()) {
        record.type().valueRestored(record);
        record.set(Common.SEVR, 0);
      }
    } finally {
      record.engine.unlock();
    }
  }

  /** The highest severity that nobody has acknowledged: the record's ACKS. */
  public int unacknowledgedSeverity() {
    return readNumber(Common.ACKS);
  }

  /** Whether alarms that have gone again need acknowledging: the record's ACKT. */
  public int transientAcknowledgement() {
    return readNumber(Common.ACKT);
  }

  /** The record's ACKT, or else its ACKS: what an acknowledgement changes. */
  public Channel acknowledgementField(boolean transients) {
    return new Channel(record, transients ? Common.ACKT : Common.ACKS);
  }

  /** Acknowledges alarms up to {@code severity}. */
  public void acknowledge(int severity) throws ValueException {
    record.engine.lock();
    try {
      checkPutsEnabled();
      Alarms.acknowledge(record, severity);
    } finally {
      record.engine.unlock();
    }
  }

  /** Sets the record's ACKT. */
  public void setTransientAcknowledgement(int required) throws ValueException {
    record.engine.lock();
    try {
      checkPutsEnabled();
      Alarms.acknowledgeTransients(record, required);
    } finally {
      record.engine.unlock();
    }
  }

  /** The unfiltered value, under the lock. */
  void sample(Reading out) {
    Value value = FieldAccess.read(record, field, out.value());
    if (field.is(Trait.LONG_STRING) && !record.type().isLongStringSet(record, field)) {
      value.set(Elements.zeros(asCharacters ? DataType.CHAR : DataType.STRING, 0));
    } else if (asCharacters) {
      value.set(Elements.ofCharacters(value.toString()));
    }
    out.stamp(record.getInt(Common.STAT), record.getInt(Common.SEVR), record.time());
  }

  void storeForClient(Value value) throws ValueException {
    checkPutsEnabled();
    store(value);
  }

  /** Stores without regard to DISP, as a database link does. */
  void store(Value value) throws ValueException {
    if (asCharacters && !field.isLink()) {
      FieldAccess.put(
          record,
          field,
          Value.of(value.toElements(DataType.CHAR, Integer.MAX_VALUE, 0).characters()));
    } else {
      FieldAccess.put(record, field, value);
    }
  }

  boolean processesOnPut() {
    return field == Common.PROC || (field.is(Trait.PROCESSES) && record.isPassive());
  }

  private void checkPutsEnabled() throws ValueException {
    if (record.is(Common.DISP) && field != Common.DISP) {
      throw new ValueException("puts are disabled by DISP");
    }
  }

  private int readNumber(Field number) {
    record.engine.lock();
    try {
      return record.getInt(number);
    } finally {
      record.engine.unlock();
    }
  }

  /** The record and field, without modifiers. */
  @Override
  public String toString() {
    return field == record.type().value() ? record.name() : record.name() + "." + field;
  }
}
