package mbfb.db.core;

import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import mbfb.db.value.ByteText;
import mbfb.db.value.EventMask;
import mbfb.db.value.Metadata;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * Serves CA, CP and CPP links whose target is in this database. Their updates arrive later, as they
 * would over the network, but no socket is used.
 */
final class LoopbackChannels implements RemoteChannels {
  private static final Logger LOG = LogManager.getLogger(LoopbackChannels.class);

  /**
   * At most this many events are delivered at a time, so that a loop of CP links cannot starve
   * other work.
   */
  private static final int BATCH = 100;

  private final Engine engine;
  private final EventQueue<LocalConnection> events;

  LoopbackChannels(Engine engine) {
    this.engine = engine;
    this.events = new EventQueue<>(engine, this::deliverLater);
  }

  @Override
  public Connection open(String name, boolean monitored, Listener listener) {
    LocalConnection connection;
    try {
      connection = new LocalConnection(Channel.open(engine, name), listener);
    } catch (ValueException e) {
      LOG.warn("{} will never connect: {}", ByteText.toPrintable(name), e.reason());
      return NEVER_CONNECTED;
    }
    engine.later(connection::announce);
    if (monitored) {
      engine.later(connection::subscribe);
    }
    return connection;
  }

  private void deliverLater() {
    engine.later(this::deliver);
  }

  private void deliver() {
    Reading reading = new Reading();
    for (int i = 0; i < BATCH; i++) {
      LocalConnection connection = events.poll(reading);
      if (connection == null) {
        return;
      }
      try {
        connection.listener.updated(reading);
      } catch (RuntimeException | Error fault) {
        // The queue calls for another delivery only once it has been emptied, so this must go on.
        Engine.logFault(fault);
      }
    }
    deliverLater();
  }

  private final class LocalConnection extends Subscription implements Connection {
    private final Listener listener;
    private boolean closed;

    LocalConnection(Channel channel, Listener listener) {
      super(channel, EventMask.VALUE | EventMask.ALARM);
      this.listener = listener;
    }

    void announce() {
      Channel channel = channel();
      listener.connected(
          channel.type().overChannelAccess(), channel.capacity(), channel.isWritable());
      Metadata metadata = new Metadata();
      channel.describe(metadata);
      listener.described(metadata);
    }

    void subscribe() {
      if (!closed) {
        events.subscribe(this);
      }
    }

    @Override
    public void put(Value value) {
      try {
        channel().put(value);
      } catch (ValueException e) {
        LOG.debug("A link's put to {} failed: {}", channel(), e.reason());
      }
    }

    @Override
    public void put(Value value, Consumer<Boolean> onCompletion) {
      CompletableFuture<?> unused =
          PutCallback.put(channel(), value)
              .thenAccept(failure -> onCompletion.accept(failure.isEmpty()));
    }

    @Override
    public void close() {
      closed = true;
      events.cancel(this);
    }
  }
}
