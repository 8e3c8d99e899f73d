package mbfb.ioc.server;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import mbfb.db.core.Client;

/**
 * The clients of one protocol: who is connected, and how much they hold against the limits. It
 * gives no access to records, so health PVs and reports can use it freely, on any thread.
 */
public final class ConnectedClients {
  private static final int MAX_CONNECTIONS = 10_000;
  private static final int MAX_CHANNELS = 1_000_000;
  private static final int MAX_SUBSCRIPTIONS = 1_000_000;

  /** A connected client, with the number of channels that it has open. */
  public record Entry(Client client, int channels) {}

  private final Set<ClientSession> sessions = ConcurrentHashMap.newKeySet();
  private final Quota connections;
  private final Quota channels;
  private final Quota subscriptions;
  private volatile String description;

  /** {@code name} is what messages call the server, such as "the console". */
  public ConnectedClients(String name) {
    this(name, MAX_CONNECTIONS, MAX_CHANNELS, MAX_SUBSCRIPTIONS);
  }

  public ConnectedClients(String name, int maxConnections, int maxChannels, int maxSubscriptions) {
    description = name;
    connections = new Quota(maxConnections);
    channels = new Quota(maxChannels);
    subscriptions = new Quota(maxSubscriptions);
  }

  /** What messages and reports call the server. */
  public String description() {
    return description;
  }

  /** Lets a server add what it learns as it starts, such as its port. */
  public void describeAs(String newDescription) {
    description = newDescription;
  }

  /** The quota that a server must pass each new TCP connection through. */
  public Quota connections() {
    return connections;
  }

  public List<Entry> list() {
    return sessions.stream()
        .map(session -> new Entry(session.client(), session.channelCount()))
        .toList();
  }

  public int clientCount() {
    return sessions.size();
  }

  public int channelCount() {
    return channels.used();
  }

  public int subscriptionCount() {
    return subscriptions.used();
  }

  Set<ClientSession> sessions() {
    return sessions;
  }

  Quota channels() {
    return channels;
  }

  Quota subscriptions() {
    return subscriptions;
  }
}
