package mbfb.db.core;

import java.util.List;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Metadata;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/**
 * The declaration and the logic of one record type. It keeps no state of any record, and its
 * methods run under the database lock.
 */
public abstract class RecordType {
  private final String name;
  protected final Schema schema = new Schema(DbCommon.SCHEMA);

  protected RecordType(String name) {
    this.name = name;
    schema.initially(name, DbCommon.RTYP);
  }

  public final String name() {
    return name;
  }

  public final Schema schema() {
    return schema;
  }

  /** The VAL field. */
  public final Field value() {
    return schema.value();
  }

  /**
   * The first pass of initialisation, after all files are read. It fixes whatever links to this
   * record depend on, such as an array's type.
   *
   * @throws ValueException if the fields contradict each other; this is reported as a load error
   */
  protected void prepare(DbRecord record) throws ValueException {}

  /**
   * The second pass of initialisation, after all links are resolved. It loads constants and
   * connects the device.
   *
   * @throws ValueException if that fails; this is reported as a load error
   */
  protected abstract void initialize(DbRecord record) throws ValueException;

  /**
   * Processes the record and calls {@link DbRecord#finish}. Asynchronous processing instead returns
   * with PACT set, and {@link DbRecord#resume} later calls this method again.
   */
  protected abstract void process(DbRecord record);

  /** The choices of DTYP. */
  protected List<String> deviceNames() {
    return List.of();
  }

  /** Returns whether one of the {@link #deviceNames} works with records of this type. */
  protected boolean takesDevice(String deviceName) {
    return true;
  }

  /**
   * Returns whether the record has device support, without which its SCAN cannot be {@code I/O
   * Intr}.
   */
  protected boolean hasDevice(DbRecord record) {
    return false;
  }

  /** Whether {@code link} is the INP or OUT of a device, and so holds an {@code @address}. */
  protected boolean isDeviceAddress(DbRecord record, Field link) {
    return false;
  }

  /** Whether {@code link} is the INP or OUT of a record whose DTYP is Async Soft Channel. */
  protected boolean isAsyncLink(DbRecord record, Field link) {
    return false;
  }

  /** Checks a field that a database file has just set, and throws to refuse its value. */
  protected void checkLoaded(DbRecord record, Field field) throws ValueException {}

  /** Checks a put before it is stored, and throws to refuse it. */
  protected void beforePut(DbRecord record, Field field, Value value) throws ValueException {}

  /** Reacts to a put that has been stored. Throwing fails the put, but does not undo it. */
  protected void afterPut(DbRecord record, Field field) throws ValueException {}

  /** Posts the length of an array VAL, if it has changed since it was last posted. */
  protected void postLength(DbRecord record) {}

  /**
   * Updates the fields that depend on VAL, after a saved VAL has been restored and before the
   * record is first processed.
   */
  protected void valueRestored(DbRecord record) {}

  /** Reacts to a Channel Access link that has connected or disconnected. */
  protected void linkStateChanged(DbRecord record, Field link) {}

  public DataType typeOf(DbRecord record, Field field) {
    return field.type();
  }

  /** How many elements the field can hold. */
  public int capacityOf(DbRecord record, Field field) {
    return 1;
  }

  /** Whether clients are offered write access to the field. */
  protected boolean isWritable(DbRecord record, Field field) {
    return !field.is(Field.Trait.READ_ONLY);
  }

  /** Returns the size in bytes of the record's long strings, including the terminating NUL. */
  protected abstract int longStringSize(DbRecord record);

  /** Whether one of the record's long strings has ever been given a value. */
  protected abstract boolean isLongStringSet(DbRecord record, Field field);

  /** The array that an array field shows. */
  protected Elements elementsOf(DbRecord record, Field field) {
    return record.getElements(field);
  }

  /**
   * Stores a put to an array field. The elements already have the field's type and fit its
   * capacity.
   */
  protected abstract void putElements(DbRecord record, Field field, Elements elements);

  /**
   * Returns how many decimal places a floating-point field shows, or {@code fallback} if the record
   * does not set that.
   */
  protected int precisionOf(DbRecord record, Field field, int fallback) {
    return fallback;
  }

  /** Fills in a field's units and limits. The metadata has been cleared beforehand. */
  protected void describe(DbRecord record, Field field, Metadata metadata) {}

  /** The states that an enum VAL offers to clients. */
  protected List<String> states(DbRecord record) {
    return List.of();
  }

  /** Returns the name of a state of an enum VAL, even of one that {@link #states} leaves out. */
  protected String stateText(DbRecord record, int state) throws ValueException {
    throw new ValueException("the states have no names");
  }

  /** Returns the index of the state with this name, or -1 if there is none. */
  protected int stateNamed(DbRecord record, String text) {
    return -1;
  }
}
