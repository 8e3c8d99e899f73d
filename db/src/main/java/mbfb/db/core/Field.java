package mbfb.db.core;

import java.util.List;
import mbfb.db.value.DataType;

/** One field of a record type: its declaration, and where a record keeps its value. */
public final class Field {
  /** How a field is stored and converted. */
  public enum Kind {
    NUMBER,
    MENU,
    TEXT,
    ARRAY,
    INPUT_LINK,
    OUTPUT_LINK,
    FORWARD_LINK
  }

  /** What a field does beyond holding a value. */
  public enum Trait {
    /** A put to the field processes the record if the record is passive. */
    PROCESSES,
    /** A put to the field posts a property event. */
    PROPERTY,
    /** Only a database file can set the field. */
    READ_ONLY,
    /** The field reports the record's HOPR and LOPR as its limits. */
    RANGED,
    /** The field does not report the record's EGU, although it has the same type as VAL. */
    UNITLESS,
    /**
     * The field is a long string. Each record sets its size, and it has no elements until it is
     * given a value.
     */
    LONG_STRING,
    /** The field is LINR, whose choices are the database's {@link BreakpointTables}. */
    CONVERSION,
    /** The field has access security level 0 (ASL0), as every VAL has. */
    LEVEL_ZERO
  }

  private final String name;
  private final Kind kind;
  private final DataType type;
  private final int size;
  private final List<String> choices;
  private final int traits;
  final int slot;

  Field(
      String name,
      Kind kind,
      DataType type,
      int size,
      List<String> choices,
      int slot,
      Trait... traits) {
    this.name = name;
    this.kind = kind;
    this.type = type;
    this.size = size;
    this.choices = choices;
    this.slot = slot;
    int bits = 0;
    for (Trait trait : traits) {
      bits |= bit(trait);
    }
    this.traits = bits;
  }

  public String name() {
    return name;
  }

  public Kind kind() {
    return kind;
  }

  /**
   * Returns the declared type. Some fields have a type of their own in each record, which {@link
   * RecordType#typeOf} gives.
   */
  public DataType type() {
    return type;
  }

  /** Returns the size in bytes of a text or link field, including the terminating NUL. */
  int size() {
    return size;
  }

  List<String> choices() {
    return choices;
  }

  public boolean is(Trait trait) {
    return (traits & bit(trait)) != 0;
  }

  boolean isLink() {
    return kind == Kind.INPUT_LINK || kind == Kind.OUTPUT_LINK || kind == Kind.FORWARD_LINK;
  }

  boolean isNumeric() {
    return kind == Kind.NUMBER || kind == Kind.MENU;
  }

  @SuppressWarnings("EnumOrdinal") // The bit set never leaves this class.
  private static int bit(Trait trait) {
    return 1 << trait.ordinal();
  }

  @Override
  public String toString() {
    return name;
  }
}
