package mbfb.ioc.server.console;

import java.nio.file.Path;
import mbfb.db.Database;
import mbfb.db.core.Channel;
import mbfb.db.core.Client;
import mbfb.db.load.AccessRules.Rights;
import mbfb.db.value.ByteText;
import mbfb.db.value.Reading;
import mbfb.db.value.ValueException;
import mbfb.ioc.putlog.PutLog;
import org.jspecify.annotations.Nullable;

/**
 * The IOC that a console shows.
 *
 * @param writable false refuses every put, whatever the access rules say
 * @param postMortems the folder of their files, if they are kept
 */
public record ConsoleSite(
    Database database,
    PutLog putLog,
    String prefix,
    String version,
    boolean simulated,
    boolean writable,
    @Nullable Path postMortems) {

  /** A browser has no user name, and no host name that could be trusted. */
  static Client clientAt(String address) {
    return new Client("console", address, address);
  }

  Channel open(String unicodeName) throws ValueException {
    return database.open(ByteText.fromUnicode(unicodeName));
  }

  Rights rightsOf(Client client, Channel channel) {
    Rights rights = database.access().rightsOf(client, channel);
    return rights.canWrite() && !writable ? Rights.READ : rights;
  }

  /** Why a client without the right to write has none. */
  String whyNoWrite(Channel channel) {
    return writable ? PutLog.noAccess(channel) : "the console is read-only";
  }

  /** Reads a channel, given in byte text, if the client may. */
  Reading read(Client client, String name) throws ValueException {
    Channel channel = database.open(name);
    if (!rightsOf(client, channel).canRead()) {
      throw new ValueException("no read access");
    }
    Reading reading = new Reading();
    channel.read(reading);
    return reading;
  }

  /** A text field that every record has, in Unicode; empty if the client may not read it. */
  String textField(Client client, String recordName, String field) {
    try {
      return ByteText.toUnicode(read(client, recordName + "." + field).value().toString());
    } catch (ValueException e) {
      return "";
    }
  }
}
