package mbfb.ioc.client;

import gov.aps.jca.CAException;
import gov.aps.jca.Channel;
import gov.aps.jca.Monitor;
import gov.aps.jca.dbr.DBR;
import gov.aps.jca.dbr.DBRType;
import gov.aps.jca.event.ConnectionEvent;
import gov.aps.jca.event.MonitorEvent;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import mbfb.db.core.RemoteChannels;
import mbfb.db.value.ByteText;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.network.Environment;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The Channel Access client for links to other IOCs. JCA can block on a socket, so all calls to it
 * are made on one thread of this class. That thread and JCA's own threads start when the first link
 * is opened. A call that fails is logged.
 */
public final class CajLinks implements RemoteChannels, AutoCloseable {
  private static final Logger LOG = LogManager.getLogger(CajLinks.class);

  private final ExecutorService thread =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          TimeUnit.SECONDS,
          new LinkedBlockingQueue<>(),
          task -> {
            Thread daemon = new Thread(task, "ca-links");
            daemon.setDaemon(true);
            return daemon;
          },
          new ThreadPoolExecutor.DiscardPolicy());
  private final Environment environment;
  private @Nullable CajContext context;

  /** Makes a client that follows the {@code EPICS_CA_*} variables among these. */
  public CajLinks(Map<String, String> variables) {
    environment = new Environment(variables);
  }

  @Override
  public Connection open(String name, boolean monitored, Listener listener) {
    LinkChannel link = new LinkChannel(name, monitored, listener);
    link.call(link::create);
    return link;
  }

  private CajContext context() throws IOException {
    if (context == null) {
      context = CajContext.start(environment, SearchScope.of(environment), new IocLog());
    }
    return context;
  }

  @Override
  public void close() {
    thread.execute(
        () -> {
          if (context != null) {
            context.dispose();
          }
        });
    thread.shutdown();
  }

  private static final class IocLog implements ClientLog {
    @Override
    public void warn(String message) {
      LOG.warn(message);
    }

    @Override
    public void info(String message) {
      LOG.info(message);
    }
  }

  private interface Call {
    void run() throws CAException, IOException, ValueException;
  }

  /**
   * The channel of one link. Only this class's thread uses its state, except for the queue of
   * unsent puts and the servers that have answered.
   */
  private final class LinkChannel implements Connection, CajContext.ChannelListener {
    private final String name;
    private final boolean monitored;
    private final Listener listener;
    private final List<Monitor> monitors = new ArrayList<>();

    /**
     * The puts that wait to be sent. The queue is bounded, in case the other IOC stops reading.
     * When it is full, the oldest put is dropped.
     */
    private final BlockingQueue<Value> unsent = new LinkedBlockingQueue<>(64);

    /** The servers that have answered since the link was last connected. */
    private final CopyOnWriteArrayList<InetSocketAddress> servers = new CopyOnWriteArrayList<>();

    private @Nullable Channel channel;

    LinkChannel(String name, boolean monitored, Listener listener) {
      this.name = name;
      this.monitored = monitored;
      this.listener = listener;
    }

    void create() throws CAException, IOException {
      channel = context().createChannel(ByteText.toUnicode(name), this);
      channel.addAccessRightsListener(event -> call(this::announce));
    }

    /** Like a C IOC, a link takes the first server that answers, and warns of any other. */
    @Override
    public boolean answered(InetSocketAddress server) {
      if (servers.addIfAbsent(server) && servers.size() > 1) {
        LOG.warn(
            "The link to {} was answered from more than one address: {}",
            name,
            SearchDestinations.describe(servers));
      }
      return true;
    }

    @Override
    public void connectionChanged(ConnectionEvent event) {
      if (!event.isConnected()) {
        servers.clear();
      }
      call(this::followConnection);
    }

    @Override
    public void refused(String reason) {
      listener.unreadable();
    }

    /** Subscribes anew at each connection, because a restarted IOC may have changed the type. */
    private void followConnection() throws CAException {
      for (Monitor monitor : monitors) {
        monitor.clear();
      }
      monitors.clear();
      Channel open = connectedChannel();
      if (open == null) {
        listener.disconnected();
        return;
      }
      announce();
      if (monitored) {
        DBRType type = open.getFieldType();
        // The metadata comes first, so that an enum's labels are there for its first value.
        monitors.add(
            new LastingMonitor(
                open,
                CajValues.withMetadata(type),
                1,
                Monitor.PROPERTY | (type.isENUM() ? Monitor.VALUE : 0),
                this::described));
        monitors.add(
            new LastingMonitor(
                open,
                CajValues.withTime(type),
                open.getElementCount() == 1 ? 1 : 0,
                Monitor.VALUE | Monitor.ALARM,
                this::updated));
      }
    }

    private void announce() {
      Channel open = connectedChannel();
      if (open != null) {
        listener.connected(
            CajValues.typeOf(open.getFieldType()), open.getElementCount(), open.getWriteAccess());
      }
    }

    private void described(MonitorEvent event) {
      DBR dbr = event.getDBR();
      if (dbr != null && event.getStatus().isSuccessful()) {
        listener.described(CajValues.toMetadata(dbr));
      }
    }

    private void updated(MonitorEvent event) {
      DBR dbr = event.getDBR();
      try {
        if (dbr != null && event.getStatus().isSuccessful()) {
          listener.updated(CajValues.toReading(dbr));
        } else {
          listener.unreadable();
        }
      } catch (ValueException e) {
        LOG.warn("The link to {} got a value it cannot use: {}", name, e.reason());
        listener.unreadable();
      }
    }

    @Override
    public void put(Value value) {
      boolean replaces = unsent.remainingCapacity() == 0 && unsent.poll() != null;
      unsent.add(value);
      if (!replaces) {
        call(this::sendOldest);
      }
    }

    @Override
    public void put(Value value, Consumer<Boolean> onCompletion) {
      call(
          () -> {
            boolean sent = false;
            try {
              Channel open = connectedChannel();
              if (open != null) {
                CajValues.put(
                    open, value, event -> onCompletion.accept(event.getStatus().isSuccessful()));
                sent = true;
              }
            } finally {
              if (!sent) {
                onCompletion.accept(false);
              }
            }
          });
    }

    private void sendOldest() throws CAException, ValueException {
      Value value = unsent.poll();
      Channel open = connectedChannel();
      if (value != null && open != null) {
        CajValues.put(open, value, null);
      }
    }

    @Override
    public void close() {
      call(
          () -> {
            Channel open = channel;
            channel = null;
            monitors.clear();
            if (open != null) {
              open.destroy();
            }
          });
    }

    private @Nullable Channel connectedChannel() {
      return channel != null && Channel.CONNECTED.equals(channel.getConnectionState())
          ? channel
          : null;
    }

    void call(Call call) {
      thread.execute(
          () -> {
            try {
              call.run();
              context().flushIO();
            } catch (CAException | IOException | ValueException | RuntimeException e) {
              LOG.warn("The link to {} failed: {}", name, e.toString());
            }
          });
    }
  }
}
