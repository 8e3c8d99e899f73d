package mbfb.ioc.server;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.db.Database;
import mbfb.db.core.Channel;
import mbfb.db.core.Client;
import mbfb.db.value.Reading;
import mbfb.db.value.ValueException;
import mbfb.ioc.putlog.PutEntry;

/**
 * One client's use of the database, from {@link ServedDatabase#connect} until it is closed.
 *
 * <p>A session, with its channels and monitors, must be used by one thread at a time. Its methods
 * take the database lock, and do not block otherwise. Closing it ends its monitors and gives back
 * its share of the quotas. Puts that have begun go on.
 */
public final class ClientSession implements AutoCloseable {
  private final ServedDatabase served;
  private final Runnable wakeUp;
  private final List<MonitorQueue<?>> queues = new CopyOnWriteArrayList<>();
  private final AtomicInteger channelCount = new AtomicInteger();
  private final PutEntry putEntry = new PutEntry();
  private volatile Client client;
  private volatile boolean rightsChange;
  private boolean closed;

  ClientSession(ServedDatabase served, Client client, Runnable wakeUp) {
    this.served = served;
    this.client = client;
    this.wakeUp = wakeUp;
  }

  public Client client() {
    return client;
  }

  /** Changes who the client claims to be. Channels that are open keep the old identity. */
  public void identify(Client newClient) {
    client = newClient;
  }

  /**
   * Opens a channel, whether or not the client may read it.
   *
   * @throws ValueException if there is no such channel, or the server has too many open
   */
  public ClientChannel open(String name) throws ValueException {
    requireOpen();
    Channel target = served.database().open(name);
    Quota quota = served.clients().channels();
    if (!quota.take()) {
      throw new ValueException("the server holds its limit of " + quota.limit() + " channels");
    }
    channelCount.incrementAndGet();
    return new ClientChannel(this, target);
  }

  /** Opens a channel, reads it once and closes it. */
  public Reading read(String name) throws ValueException {
    try (ClientChannel channel = open(name)) {
      Reading reading = new Reading();
      channel.read(reading);
      return reading;
    }
  }

  /** Runs reads and puts of this session's channels with nothing else happening between them. */
  public void atomically(Database.Transaction steps) throws ValueException {
    served.database().atomically(steps);
  }

  /** Whether the client's rights may have changed since {@link #takeRightsChange}. */
  public boolean hasRightsChange() {
    return rightsChange;
  }

  /** Returns {@link #hasRightsChange}, and resets it. The caller then tells the client. */
  public boolean takeRightsChange() {
    if (!rightsChange) {
      return false;
    }
    rightsChange = false;
    return true;
  }

  /** Makes a queue for monitors, which ends with the session. */
  public <M extends ClientMonitor> MonitorQueue<M> newMonitorQueue() {
    MonitorQueue<M> queue = new MonitorQueue<>(this, wakeUp);
    queues.add(queue);
    return queue;
  }

  @Override
  public void close() {
    closed = true;
    served.clients().sessions().remove(this);
    queues.forEach(MonitorQueue::cancelAll);
    served.clients().channels().giveBack(channelCount.getAndSet(0));
  }

  ServedDatabase served() {
    return served;
  }

  /** The log entry that all puts without a callback use in turn. */
  PutEntry putEntry() {
    return putEntry;
  }

  int channelCount() {
    return channelCount.get();
  }

  void requireOpen() throws ValueException {
    if (closed) {
      throw new ValueException("the session is closed");
    }
  }

  void channelClosed() {
    if (!closed) {
      channelCount.decrementAndGet();
      served.clients().channels().giveBack(1);
    }
  }

  void rightsChanged() {
    rightsChange = true;
    queues.forEach(MonitorQueue::rightsChanged);
    wakeUp.run();
  }
}
