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
    /** A put processes the record if it is passive. */
    PROCESSES,
    /** A put posts a property event. */
    PROPERTY,
    /** Only a database file can set it. */
    READ_ONLY,
    /** It shows the record's HOPR and LOPR as its limits. */
    RANGED,
    /** It does not show the record's EGU, though it has the type of VAL. */
    UNITLESS,
    /** Its size is the record's to choose, and it has no element until it has been set. */
    LONG_STRING,
    /** Access rules of level 0 apply to it, as they do to every VAL. */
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

  /** The declared type. {@link RecordType#typeOf} gives the type in one record. */
  public DataType type() {
    return type;
  }

  /** The bytes of a text or link, with the terminating NUL. */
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

  @SuppressWarnings("EnumOrdinal") // A bit set that never leaves this class.
  private static int bit(Trait trait) {
    return 1 << trait.ordinal();
  }

  @Override
  public String toString() {
    return name;
  }
}
