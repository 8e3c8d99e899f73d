package mbfb.ioc.server.ca;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import mbfb.db.Database;
import mbfb.ioc.putlog.PutLog;

/** What all circuits of one server share. */
record ServerState(
    Database database,
    PutLog putLog,
    Set<Session> sessions,
    int maxPayload,
    Quota clients,
    Quota channels,
    Quota subscriptions,
    WireArrays arrays) {
  private static final int MOST_CLIENTS = 10_000;
  private static final int MOST_CHANNELS = 1_000_000;
  private static final int MOST_SUBSCRIPTIONS = 1_000_000;

  ServerState(Database database, PutLog putLog, int maxPayload) {
    this(
        database,
        putLog,
        ConcurrentHashMap.newKeySet(),
        maxPayload,
        new Quota(MOST_CLIENTS),
        new Quota(MOST_CHANNELS),
        new Quota(MOST_SUBSCRIPTIONS),
        new WireArrays());
  }
}
