package mbfb.ioc.server.pva;

import java.util.Arrays;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Reading;

/** The readings of a channel's members, and what has changed in each. It is mutable and reused. */
final class Update {
  static final int VALUE = 1;
  static final int ALARM = 2;
  static final int PROPERTY = 4;
  static final int CONSTANTS = 8;

  /** The client may not read, and gets only an alarm that says so. */
  static final int DENIED = 16;

  /** This is a monitor's first update. */
  static final int START = 32;

  static final int EVERYTHING = VALUE | ALARM | PROPERTY | CONSTANTS;

  /** An array of more bytes than this does not wait in a queue behind a newer one. */
  private static final int LARGE_ARRAY = 1024;

  private Reading[] readings = {new Reading()};
  private int[] changes = new int[1];
  private int size = 1;

  /** The changes to fields that belong to no member, such as a group's constants. */
  private int sharedChanges;

  /** Begins an update in which everything has the same changes. */
  void reset(int members, int change) {
    if (members > readings.length) {
      readings = new Reading[members];
      Arrays.setAll(readings, i -> new Reading());
      changes = new int[members];
    }
    size = members;
    sharedChanges = change;
    Arrays.fill(changes, 0, members, change);
  }

  Reading reading(int member) {
    return readings[member];
  }

  int changes(int member) {
    return member == Layout.NO_MEMBER ? sharedChanges : changes[member];
  }

  void mark(int member, int change) {
    changes[member] |= change;
  }

  /** Takes a later update's readings, and unites the changes of both. */
  void absorb(Update later) {
    sharedChanges |= later.sharedChanges;
    for (int i = 0; i < size; i++) {
      readings[i].set(later.readings[i]);
      changes[i] |= later.changes[i];
    }
  }

  Update copy() {
    Update copy = new Update();
    copy.reset(size, 0);
    copy.absorb(this);
    return copy;
  }

  boolean hasLargeArray() {
    for (int i = 0; i < size; i++) {
      Elements array = readings[i].value().elements();
      if (array != null && array.storageBytes() > LARGE_ARRAY) {
        return true;
      }
    }
    return false;
  }

  /** Lets go of any arrays. */
  void clearValues() {
    for (int i = 0; i < size; i++) {
      readings[i].value().set(DataType.LONG, 0);
    }
  }
}
