package mbfb.ioc.client;

import gov.aps.jca.CAException;
import gov.aps.jca.CAStatus;
import gov.aps.jca.Channel;
import gov.aps.jca.dbr.DBR;
import gov.aps.jca.dbr.DBRType;
import gov.aps.jca.event.ConnectionEvent;
import gov.aps.jca.event.GetEvent;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import mbfb.db.value.DataType;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * A connection to one PV, for a command. Its type and capacity are those of its first connection.
 * Only one thread at a time may read or put. Every failure is an {@link IOException} that names the
 * PV.
 */
public final class RemotePv {
  /**
   * Receives a subscription's updates, on JCA's threads. While a call blocks, the client reads
   * nothing more from that server.
   */
  public interface Listener {
    void updated(Reading reading);

    /** Called when updates stop for now, for example because the PV has disconnected. */
    void interrupted(String reason);
  }

  private interface Request<T> {
    void send(CompletableFuture<T> answer) throws CAException, ValueException;
  }

  private record Shape(DBRType type, int capacity) {}

  private final CajContext context;
  private final String name;
  private final @Nullable InetSocketAddress chosenServer;
  private final Duration timeout;
  private final CompletableFuture<Shape> shape = new CompletableFuture<>();
  private final Channel channel;
  private volatile Runnable onDisconnect = () -> {};
  private volatile Consumer<String> onRefusal = reason -> {};

  /** Starts to search. If {@code chosenServer} is null, the first server to answer is taken. */
  RemotePv(
      CajContext context, String name, @Nullable InetSocketAddress chosenServer, Duration timeout)
      throws IOException {
    this.context = context;
    this.name = name;
    this.chosenServer = chosenServer;
    this.timeout = timeout;
    channel = createChannel(context, name, new Events());
  }

  static Channel createChannel(CajContext context, String name, CajContext.ChannelListener listener)
      throws IOException {
    try {
      return context.createChannel(name, listener);
    } catch (CAException | IllegalArgumentException e) {
      throw new IOException("\"" + name + "\" is not a PV name: " + e.getMessage(), e);
    }
  }

  public String name() {
    return name;
  }

  /**
   * Returns whether the PV has ever connected. Its type, reads, puts and subscriptions are
   * available only after that.
   */
  public boolean isConnected() {
    return shape.isDone();
  }

  /** Runs {@code action} now, or on a thread of its own once the PV is found. */
  public void whenConnected(Runnable action) {
    if (isConnected()) {
      action.run();
    } else {
      var unused = shape.thenRunAsync(action);
    }
  }

  public DataType type() {
    return CajValues.typeOf(shape.join().type());
  }

  public int capacity() {
    return shape.join().capacity();
  }

  /**
   * Reads up to {@code count} elements, in the PV's own type or as text. A count of 0 reads as many
   * as the PV holds now.
   */
  public Reading read(boolean asText, int count) throws IOException, InterruptedException {
    try {
      return CajValues.toReading(get(requestType(asText), requestCount(count)));
    } catch (ValueException e) {
      throw failure(e.reason());
    }
  }

  /** An enum's labels, as byte text. */
  public List<String> labels() throws IOException, InterruptedException {
    return CajValues.toMetadata(get(DBRType.CTRL_ENUM, 1)).labels;
  }

  /**
   * Subscribes until the client is closed. {@code asText} and {@code count} mean the same as for
   * {@link #read}.
   */
  public void subscribe(boolean asText, int count, int eventMask, Listener listener) {
    onDisconnect = () -> listener.interrupted("disconnected");
    onRefusal = listener::interrupted;
    try {
      var unused =
          new LastingMonitor(
              channel,
              requestType(asText),
              requestCount(count),
              eventMask,
              event -> deliver(event.getStatus(), event.getDBR(), listener));
      context.flushIO();
    } catch (CAException | IllegalStateException e) {
      listener.interrupted(cause(e.getMessage()));
    }
  }

  /** Puts, waits until the IOC has finished, and returns false if it refused or failed. */
  boolean put(Value value, Duration timeLimit) throws IOException, InterruptedException {
    if (isUp() && !channel.getWriteAccess()) {
      throw failure("no write access");
    }
    CAStatus status =
        ask(
            answer -> CajValues.put(channel, value, event -> answer.complete(event.getStatus())),
            timeLimit,
            "the put may still take effect, but has not completed");
    if (CAStatus.NOWTACCESS.equals(status)) {
      throw failure("no write access");
    }
    if (!status.isSuccessful() && (!isUp() || CAStatus.DISCONN.equals(status))) {
      throw failure("disconnected");
    }
    return status.isSuccessful();
  }

  boolean isString() {
    return type() == DataType.STRING && capacity() == 1;
  }

  @Nullable InetSocketAddress chosenServer() {
    return chosenServer;
  }

  void connectWithoutSearch(InetSocketAddress server) {
    context.connect(channel, server);
  }

  /** Returns when all the PVs are connected, or the time is up. */
  static void awaitConnections(List<RemotePv> pvs, Duration timeLimit) throws InterruptedException {
    try {
      CompletableFuture.allOf(pvs.stream().map(pv -> pv.shape).toArray(CompletableFuture<?>[]::new))
          .get(timeLimit.toNanos(), TimeUnit.NANOSECONDS);
    } catch (TimeoutException | ExecutionException notFound) {
      // The search goes on, and isConnected tells the caller.
    }
  }

  private final class Events implements CajContext.ChannelListener {
    /**
     * After a disconnection, the IOC may come back on another port or host. But a PV of a simulator
     * that has stopped must not move to the real IOC.
     */
    @Override
    public boolean answered(InetSocketAddress server) {
      if (chosenServer == null || chosenServer.equals(server)) {
        return true;
      }
      return isConnected()
          && (server.getAddress().isLoopbackAddress()
              || !chosenServer.getAddress().isLoopbackAddress());
    }

    @Override
    public void connectionChanged(ConnectionEvent event) {
      if (event.isConnected()) {
        Channel source = (Channel) event.getSource();
        shape.complete(new Shape(source.getFieldType(), source.getElementCount()));
      } else {
        onDisconnect.run();
      }
    }

    @Override
    public void refused(String reason) {
      onRefusal.accept(reason);
    }
  }

  private void deliver(CAStatus status, @Nullable DBR dbr, Listener listener) {
    try {
      if (status.isSuccessful() && dbr != null) {
        listener.updated(CajValues.toReading(dbr));
      } else if (isUp()) {
        listener.interrupted(cause(status.getMessage()));
      }
    } catch (ValueException e) {
      listener.interrupted(e.reason());
    }
  }

  private DBR get(DBRType type, int count) throws IOException, InterruptedException {
    GetEvent event =
        ask(answer -> channel.get(type, count, answer::complete), timeout, "no value came");
    if (!event.getStatus().isSuccessful() || event.getDBR() == null) {
      throw failure(cause(event.getStatus().getMessage()));
    }
    return event.getDBR();
  }

  private <T> T ask(Request<T> request, Duration timeLimit, String ifLate)
      throws IOException, InterruptedException {
    CompletableFuture<T> answer = new CompletableFuture<>();
    onDisconnect = () -> answer.completeExceptionally(new IOException());
    try {
      request.send(answer);
      context.flushIO();
      return answer.get(timeLimit.toNanos(), TimeUnit.NANOSECONDS);
    } catch (ExecutionException e) {
      throw failure("disconnected");
    } catch (TimeoutException e) {
      BigDecimal seconds = BigDecimal.valueOf(timeLimit.toMillis(), 3).stripTrailingZeros();
      throw failure(ifLate + " within " + seconds.toPlainString() + " s");
    } catch (CAException | ValueException | IllegalStateException e) {
      throw failure(cause(e.getMessage()));
    }
  }

  private DBRType requestType(boolean asText) {
    return CajValues.withTime(asText ? DBRType.STRING : shape.join().type());
  }

  private int requestCount(int count) {
    return capacity() == 1 ? 1 : Math.min(count, capacity());
  }

  private boolean isUp() {
    return Channel.CONNECTED.equals(channel.getConnectionState());
  }

  private String cause(@Nullable String otherwise) {
    if (!isUp()) {
      return "disconnected";
    }
    return channel.getReadAccess() ? String.valueOf(otherwise) : "no read access";
  }

  private IOException failure(String reason) {
    return new IOException(name + ": " + reason);
  }
}
