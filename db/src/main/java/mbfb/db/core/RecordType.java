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
  protected final Schema schema = new Schema(Common.SCHEMA);

  protected RecordType(String name) {
    this.name = name;
    schema.initially(name, Common.RTYP);
  }

  public final String name() {
    return name;
  }

  public final Schema schema() {
    return schema;
  }

  /** The VAL field. */
  public abstract Field value();

  /**
   * Settles what links to this record depend on, such as an array's type, once the files are read.
   *
   * @throws ValueException if the fields do not fit together; it becomes a load error
   */
  protected void prepare(DbRecord record) throws ValueException {}

  /**
   * Loads constants and connects the device, once all links are resolved.
   *
   * @throws ValueException as {@link #prepare}
   */
  protected abstract void initialize(DbRecord record) throws ValueException;

  /**
   * Processes the record and calls {@link DbRecord#finish}, or leaves PACT set and is called again
   * through {@link DbRecord#resume}.
   */
  protected abstract void process(DbRecord record);

  /** The choices of DTYP. */
  protected List<String> deviceNames() {
    return List.of();
  }

  /** Whether a device support stands behind the record, which {@code I/O Intr} needs. */
  protected boolean hasDevice(DbRecord record) {
    return false;
  }

  /** Whether {@code link} is the INP or OUT of a device, and so holds an {@code @address}. */
  protected boolean isDeviceAddress(DbRecord record, Field link) {
    return false;
  }

  /** May refuse a value from a database file, which has been stored. */
  protected void checkLoaded(DbRecord record, Field field) throws ValueException {}

  /** May refuse a put before it is stored. */
  protected void beforePut(DbRecord record, Field field, Value value) throws ValueException {}

  /** Reacts to a put that has been stored, and may still fail it. */
  protected void afterPut(DbRecord record, Field field) throws ValueException {}

  /** Derives what follows from a saved VAL that has been stored before the first processing. */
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

  /** The bytes of the record's long strings, with the terminating NUL. */
  protected abstract int longStringSize(DbRecord record);

  /** Whether one of the record's long strings has ever been given a value. */
  protected abstract boolean isLongStringSet(DbRecord record, Field field);

  /** The array that an array field shows. */
  protected Elements elementsOf(DbRecord record, Field field) {
    return record.getElements(field);
  }

  /** Stores a put to an array field, already converted and clipped. */
  protected abstract void putElements(DbRecord record, Field field, Elements elements);

  /** The decimals of a real field, or {@code fallback} if the record does not say. */
  protected int precisionOf(DbRecord record, Field field, int fallback) {
    return fallback;
  }

  /** Adds units and limits to metadata that is still clear. */
  protected void describe(DbRecord record, Field field, Metadata metadata) {}

  /** The states that an enum VAL offers to clients. */
  protected List<String> states(DbRecord record) {
    return List.of();
  }

  /** The text of a state of an enum VAL, offered or not. */
  protected String stateText(DbRecord record, int state) throws ValueException {
    throw new ValueException("the states have no names");
  }

  /** The state of an enum VAL with this text, or -1. */
  protected int stateNamed(DbRecord record, String text) {
    return -1;
  }
}
