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
   * Lets the device refuse a put to VAL before anything is stored.
   *
   * @param requested the value before it is cast or clipped to the field. For a numeric field,
   *     labels and strings that are wholly numbers have become numbers, so a string that is left is
   *     junk.
   */
  default void checkPut(Value requested) throws ValueException {}
}
