package mbfb.db.core;

import mbfb.db.value.DataType;
import mbfb.db.value.Reading;

/** One filter of one channel. See {@link Filters} for when each step runs. */
interface Filter {
  /**
   * Returns whether the filter has any effect on a channel of this many elements. If not, it is
   * left out.
   */
  default boolean suits(int capacity) {
    return true;
  }

  default DataType typeAfter(DataType type) {
    return type;
  }

  default int capacityAfter(int capacity) {
    return capacity;
  }

  /** Returns whether to pass on an event. {@code reasons} is the event's mask. */
  default boolean admit(Reading reading, int reasons) {
    return true;
  }

  default void restamp(Reading reading) {}

  /** Changes the value. This runs outside the database lock, so it must not use mutable state. */
  default void transform(Reading reading) {}
}
