package mbfb.db.records;

import static mbfb.db.core.Field.Trait.READ_ONLY;
import static mbfb.db.value.DataType.ULONG;
import static mbfb.db.value.DataType.USHORT;

import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.value.DataType;
import mbfb.db.value.Value;

/** NOBT and SHFT: where in RVAL a multi-bit record's value lies. */
final class BitField {
  private final RawWord word;
  private final Field width;
  private final Field shift;

  BitField(Schema schema, RawWord word, DataType widthType) {
    this.word = word;
    width = schema.number("NOBT", widthType, READ_ONLY);
    shift = schema.number("SHFT", USHORT);
  }

  /** Derives MASK from NOBT. Only the Raw Soft Channel support shifts the mask and uses it. */
  void initialize(DbRecord record, boolean rawSoft) {
    int bits = record.getInt(width);
    if (!record.is(word.mask) && bits <= Integer.SIZE) {
      record.set(word.mask, (1L << bits) - 1);
    }
    if (rawSoft) {
      record.set(word.mask, (bits == 0 ? -1 : record.getInt(word.mask)) << record.getInt(shift));
    }
  }

  /** Applies MASK to an RVAL that has just been read. */
  Transfer maskIf(boolean fetched, DbRecord record) {
    if (fetched) {
      record.set(word.raw, masked(record));
    }
    return Transfer.rawIf(fetched);
  }

  /** The bits of RVAL that MASK lets through. */
  Value maskedValue(DbRecord record) {
    return new Value().set(ULONG, masked(record));
  }

  long extract(DbRecord record) {
    return Integer.toUnsignedLong(record.getInt(word.raw) >>> record.getInt(shift));
  }

  void insert(DbRecord record, long bits) {
    record.set(word.raw, (int) bits << record.getInt(shift));
  }

  private long masked(DbRecord record) {
    return record.getBits(word.raw) & record.getBits(word.mask);
  }
}
