package mbfb.ioc.server;

import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.db.Database;
import mbfb.db.core.Channel;
import mbfb.db.core.Client;
import mbfb.db.load.AccessRules.Rights;
import mbfb.ioc.putlog.PutLog;

/**
 * The database as one protocol serves it. It is all that a server is given, so every request goes
 * through a {@link ClientSession}.
 *
 * <p>It lasts as long as the database and needs no closing. Any thread may use it. The names and
 * types of records are open to everyone, as they are in a C IOC's answers to searches.
 */
public final class ServedDatabase {
  /** How a protocol's clients get their rights. */
  public enum Policy {
    /** The access rules decide. */
    ACCESS_RULES,
    /** The access rules decide about reading, and every put is refused. */
    READ_ONLY,
    /** Everything is allowed, and every put is logged. This is for the IOC's own shell. */
    UNRESTRICTED
  }

  private final Database database;
  private final PutLog putLog;
  private final Policy policy;
  private final ConnectedClients clients;

  /** Counts the changes of rights, so that a channel can tell cheaply that its own are stale. */
  private final AtomicInteger rightsVersion = new AtomicInteger();

  public ServedDatabase(Database database, PutLog putLog, Policy policy, ConnectedClients clients) {
    this.database = database;
    this.putLog = putLog;
    this.policy = policy;
    this.clients = clients;
    database.access().addListener(this::rightsChanged);
  }

  /** Starts the session of a client that has no monitors, or that polls them. */
  public ClientSession connect(Client client) {
    return connect(client, () -> {});
  }

  /**
   * Starts a client's session, which the caller must close.
   *
   * @param wakeUp runs when a monitor may have an event, or the client's rights may have changed.
   *     It runs on any thread, under the database lock, so it must not block.
   */
  public ClientSession connect(Client client, Runnable wakeUp) {
    ClientSession session = new ClientSession(this, client, wakeUp);
    clients.sessions().add(session);
    return session;
  }

  public ConnectedClients clients() {
    return clients;
  }

  public boolean isReadOnly() {
    return policy == Policy.READ_ONLY;
  }

  /** Whether the access rules in force depend on a client's {@linkplain Client#roles roles}. */
  public boolean rulesNameRoles() {
    return database.access().namesRoles();
  }

  /** Whether a record and its field exist. This takes no lock, so it suits name searches. */
  public boolean exists(String channelName) {
    return database.exists(channelName);
  }

  /** The records in the order of their definition. */
  public List<Database.Summary> records() {
    return database.records();
  }

  /** The names of all records and aliases. */
  public Set<String> names() {
    return database.names();
  }

  /** The names of a record's fields, or none if there is no such record. */
  public Set<String> fieldsOf(String recordName) {
    return database.fieldsOf(recordName);
  }

  Database database() {
    return database;
  }

  PutLog putLog() {
    return putLog;
  }

  int rightsVersion() {
    return rightsVersion.get();
  }

  Rights rightsOf(Client client, Channel channel) {
    if (policy == Policy.UNRESTRICTED) {
      return channel.isWritable() ? Rights.LOGGED_WRITE : Rights.READ;
    }
    Rights rights = database.access().rightsOf(client, channel);
    return isReadOnly() && rights.canWrite() ? Rights.READ : rights;
  }

  private void rightsChanged() {
    rightsVersion.incrementAndGet();
    clients.sessions().forEach(ClientSession::rightsChanged);
  }
}
