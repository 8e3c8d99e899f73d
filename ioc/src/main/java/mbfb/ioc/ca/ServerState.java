package mbfb.ioc.ca;

import mbfb.db.Database;

/** What all circuits of one server share. */
record ServerState(
    Database database,
    int maxPayload,
    Quota clients,
    Quota channels,
    Quota subscriptions,
    WireArrays arrays) {
  private static final int MOST_CLIENTS = 10_000;
  private static final int MOST_CHANNELS = 1_000_000;
  private static final int MOST_SUBSCRIPTIONS = 1_000_000;

  ServerState(Database database, int maxPayload) {
    this(
        database,
        maxPayload,
        new Quota(MOST_CLIENTS),
        new Quota(MOST_CHANNELS),
        new Quota(MOST_SUBSCRIPTIONS),
        new WireArrays());
  }
}
