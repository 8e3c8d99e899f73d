package mbfb.ioc.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import com.cosylab.epics.caj.CAJContext;
import gov.aps.jca.CAStatus;
import gov.aps.jca.Channel;
import gov.aps.jca.Monitor;
import gov.aps.jca.configuration.DefaultConfiguration;
import gov.aps.jca.dbr.DBR;
import gov.aps.jca.dbr.DBRType;
import gov.aps.jca.dbr.STS;
import gov.aps.jca.event.PutListener;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;

/** JCA's pure Java client, with calls that wait for their answer. */
public final class Caj implements AutoCloseable {
  private final CAJContext context;
  private final Map<String, Channel> channels = new ConcurrentHashMap<>();

  public Caj(Loopback loopback) throws Exception {
    System.setProperty("CA_DISABLE_REPEATER", "true");
    DefaultConfiguration configuration = new DefaultConfiguration("context");
    configuration.setAttribute("auto_addr_list", "false");
    configuration.setAttribute("addr_list", "127.0.0.1");
    configuration.setAttribute("server_port", Integer.toString(loopback.serverPort()));
    configuration.setAttribute("repeater_port", Integer.toString(loopback.repeaterPort()));
    configuration.setAttribute("max_array_bytes", Integer.toString(64 << 20));
    configuration.setAttribute("max_search_interval", "1");
    context = new CAJContext();
    context.configure(configuration);
    context.initialize();
  }

  /** The channel, once it is connected. */
  public Channel channel(String name) throws Exception {
    if (!channels.containsKey(name)) {
      channels.put(name, context.createChannel(name, event -> {}));
    }
    Channel channel = channels.get(name);
    if (!Channel.CONNECTED.equals(channel.getConnectionState())) {
      await("connection of " + name)
          .atMost(Program.PATIENCE)
          .pollInterval(Duration.ofMillis(1))
          .until(() -> Channel.CONNECTED.equals(channel.getConnectionState()));
    }
    return channel;
  }

  /** Reads {@code count} elements; 0 is the present length. */
  public DBR get(String name, DBRType type, int count) throws Exception {
    CompletableFuture<DBR> answer = new CompletableFuture<>();
    channel(name)
        .get(
            type,
            count,
            event -> {
              if (event.getStatus().isSuccessful()) {
                answer.complete(event.getDBR());
              } else {
                answer.completeExceptionally(
                    new IOException(name + ": " + event.getStatus().getMessage()));
              }
            });
    return finish(answer);
  }

  public double getDouble(String name) throws Exception {
    return ((double[]) get(name, DBRType.DOUBLE, 1).getValue())[0];
  }

  public double[] getDoubles(String name) throws Exception {
    return (double[]) get(name, DBRType.DOUBLE, 0).getValue();
  }

  public String getString(String name) throws Exception {
    return ((String[]) get(name, DBRType.STRING, 1).getValue())[0];
  }

  /** Reads a string field whole, through {@code $}. */
  public String getLongString(String recordDotField) throws Exception {
    byte[] bytes = (byte[]) get(recordDotField + "$", DBRType.BYTE, 0).getValue();
    return new String(bytes, UTF_8).replace("\0", "");
  }

  /** The alarm severity: 0 for none, up to 3 for INVALID. */
  public int severity(String name) throws Exception {
    return ((STS) get(name, DBRType.STS_STRING, 1)).getSeverity().getValue();
  }

  /** Puts with a callback, and says whether that reported success. */
  public boolean put(String name, double... numbers) throws Exception {
    CompletableFuture<CAStatus> answer = new CompletableFuture<>();
    channel(name).put(numbers, completing(answer));
    return finish(answer).isSuccessful();
  }

  public boolean put(String name, String text) throws Exception {
    CompletableFuture<CAStatus> answer = new CompletableFuture<>();
    channel(name).put(text, completing(answer));
    return finish(answer).isSuccessful();
  }

  /** Subscribes to value and alarm events, which collect in the list that it returns. */
  public List<DBR> monitor(String name, DBRType type, int count) throws Exception {
    List<DBR> events = new CopyOnWriteArrayList<>();
    channel(name)
        .addMonitor(
            type, count, Monitor.VALUE | Monitor.ALARM, event -> events.add(event.getDBR()));
    context.flushIO();
    await("first event of " + name)
        .atMost(Program.PATIENCE)
        .pollInterval(Duration.ofMillis(1))
        .until(() -> !events.isEmpty());
    return events;
  }

  private static PutListener completing(CompletableFuture<CAStatus> answer) {
    return event -> answer.complete(event.getStatus());
  }

  private <T> T finish(CompletableFuture<T> answer) throws Exception {
    context.flushIO();
    return answer.get(Program.PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }

  @Override
  public void close() {
    context.dispose();
  }
}
