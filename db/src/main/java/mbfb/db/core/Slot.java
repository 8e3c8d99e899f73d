package mbfb.db.core;

import org.jspecify.annotations.Nullable;

/** A place in each record where its record type keeps private state, which clients cannot see. */
public final class Slot<T> {
  static final Object EMPTY = new Object();

  private final Class<T> type;
  private final int index;

  Slot(Class<T> type, int index) {
    this.type = type;
    this.index = index;
  }

  public @Nullable T get(DbRecord record) {
    Object content = record.objects[index];
    return type.isInstance(content) ? type.cast(content) : null;
  }

  public void set(DbRecord record, @Nullable T content) {
    record.objects[index] = content == null ? EMPTY : content;
  }
}
