package mbfb.db.records;

import static mbfb.db.value.DataType.STRING;
import static mbfb.db.value.DataType.ULONG;

import java.nio.ByteBuffer;
import java.util.List;
import mbfb.db.core.DbRecord;
import mbfb.db.core.Field;
import mbfb.db.core.Schema;
import mbfb.db.value.Elements;
import mbfb.db.value.EventMask;

/**
 * MPST and APST of an array record, which say whether it posts at each processing or only when its
 * hash changes.
 */
final class ArrayPosting {
  private final Field value;
  private final Field postsOnChange;
  private final Field archivesOnChange;
  private final Field hash;

  ArrayPosting(Schema schema, Field value) {
    List<String> posting = List.of("Always", "On Change");
    this.value = value;
    postsOnChange = schema.menu("MPST", posting);
    archivesOnChange = schema.menu("APST", posting);
    hash = schema.number("HASH", ULONG);
  }

  void post(DbRecord record, int alarmMask) {
    int onChange =
        (record.is(postsOnChange) ? EventMask.VALUE : 0)
            | (record.is(archivesOnChange) ? EventMask.LOG : 0);
    int mask = EventMask.CHANGE & ~onChange;
    if (onChange != 0) {
      int now = hashOf(record.getElements(value));
      if (now != record.getInt(hash)) {
        mask = EventMask.CHANGE;
        record.set(hash, now);
        record.post(hash, EventMask.VALUE);
      }
    }
    record.post(value, mask | alarmMask);
  }

  /**
   * Returns Partow's AP hash of the elements as little-endian bytes. That is the value that HASH
   * has in a C IOC on a PC.
   */
  private static int hashOf(Elements elements) {
    ByteBuffer bytes = elements.bytes();
    int swap = elements.type() == STRING ? 0 : elements.type().size() - 1;
    int hash = 0;
    for (int i = 0; i < bytes.capacity(); i++) {
      int next = bytes.get(i ^ swap);
      hash ^=
          i % 2 == 0 ? ~((hash << 11) ^ next ^ (hash >>> 5)) : (hash << 7) ^ next ^ (hash >>> 3);
    }
    return hash;
  }
}
