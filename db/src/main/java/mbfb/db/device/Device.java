package mbfb.db.device;

import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * The device behind one record. Both methods run under the database lock, often on a network
 * thread: they must not block, and leave bus access and long work to another thread.
 */
@FunctionalInterface
public interface Device {
  /**
   * Reads an input or writes an output, because the record is being processed.
   *
   * @param value the record's VAL (OVAL for an ao), which the device may keep
   * @return the result, or null to stay busy until {@link DeviceRecord#complete}
   */
  @Nullable DeviceResult process(Value value);

  /**
   * Lets the device refuse a put to VAL, by throwing, before anything is stored.
   *
   * @param requested the value before it is cast or clipped to the field's type. For a numeric
   *     field, labels and numeric strings have already been converted, so a value that is still a
   *     string is not a number.
   */
  default void checkPut(Value requested) throws ValueException {}
}
