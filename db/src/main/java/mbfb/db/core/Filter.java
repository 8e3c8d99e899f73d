package mbfb.db.core;

import mbfb.db.value.DataType;
import mbfb.db.value.Reading;

/** One filter of one channel. See {@link Filters} for when each step runs. */
interface Filter {
  /** Whether the filter has any effect on a channel of this capacity. */
  default boolean suits(int capacity) {
    return true;
  }

  default DataType typeAfter(DataType type) {
    return type;
  }

  default int capacityAfter(int capacity) {
    return capacity;
  }

  /** Whether an event that was posted for {@code reasons} goes on. */
  default boolean admit(Reading reading, int reasons) {
    return true;
  }

  default void restamp(Reading reading) {}

  /** Changes the value, using no state that changes. */
  default void transform(Reading reading) {}
}
