package mbfb.ioc.server.console;

import java.nio.file.Path;
import mbfb.db.core.Client;
import mbfb.db.value.ByteText;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientSession;
import mbfb.ioc.server.ServedDatabase;
import org.jspecify.annotations.Nullable;

/**
 * The IOC that a console shows.
 *
 * @param postMortems the folder of the post-mortem files, or null if they are not saved
 * @param measurements the same for the measurements
 */
public record ConsoleSite(
    ServedDatabase served,
    String prefix,
    String version,
    boolean simulated,
    @Nullable Path postMortems,
    @Nullable Path measurements) {

  /** A browser has no user name, and no host name that could be trusted. */
  static Client clientAt(String address) {
    return new Client("console", address, address);
  }

  /**
   * Reads a text field that every record has, as Unicode. It is empty if the client may not read
   * it.
   */
  static String textField(ClientSession session, String recordName, String field) {
    try {
      return ByteText.toUnicode(session.read(recordName + "." + field).value().toString());
    } catch (ValueException e) {
      return "";
    }
  }
}
