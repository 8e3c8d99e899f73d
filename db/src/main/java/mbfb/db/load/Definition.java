package mbfb.db.load;

import java.util.List;
import mbfb.db.value.BreakpointTable;

/**
 * A top-level statement of a database file, with macros expanded and escapes translated. All its
 * strings are {@linkplain mbfb.db.value.ByteText byte text}.
 */
public sealed interface Definition {
  Location location();

  /** {@code record(type, name)}. The type {@code *} adds to a record defined earlier. */
  record OfRecord(
      Location location, String type, String name, List<Entry> fields, List<Entry> infos)
      implements Definition {}

  /** {@code alias(record, alias)}, or an {@code alias(...)} inside the record before it. */
  record OfAlias(Location location, String recordName, String alias) implements Definition {}

  /** {@code breaktable(name) { raw engineering ... }}. */
  record OfTable(Location location, String name, BreakpointTable table) implements Definition {}

  /**
   * {@code field(name, value)} or {@code info(name, value)}. A value written as a JSON object or
   * array is kept as JSON text.
   */
  record Entry(Location location, String name, String value) {}
}
