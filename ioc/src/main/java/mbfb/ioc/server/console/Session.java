package mbfb.ioc.server.console;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import mbfb.db.core.Client;
import mbfb.db.value.ByteText;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.ClientSession;
import mbfb.ioc.server.MonitorQueue;
import org.jspecify.annotations.Nullable;

/**
 * One browser's monitors and requests. It does no I/O itself. All methods must be called on one
 * thread.
 *
 * <p>Updates go out in batches: any arrays as binary messages, then one JSON list. The next batch
 * waits until the browser has asked for it, and meanwhile each monitor keeps only its newest value.
 * So a slow browser sees fewer values, never old ones, and costs no more memory than a quick one.
 */
final class Session {
  static final int TICK_MILLIS = 100;
  static final int MAX_SUBSCRIPTIONS = 1024;
  static final int MAX_OPEN_REQUESTS = 256;

  /** An empty batch, after this many quiet ticks, tells the browser that the IOC is alive. */
  private static final int HEARTBEAT_TICKS = 10;

  /**
   * A batch ends at this many bytes. Reducing a large array takes time but sends little, so eight
   * of its elements count as one byte.
   */
  private static final int FULL_BATCH = 1 << 20;

  /** The connection to the browser. */
  interface Peer {
    boolean hasRoom();

    void sendText(String json);

    void sendBinary(byte[] message);

    /** Ends the connection, since the browser broke the protocol or a limit. */
    void refuse(String reason);
  }

  private final ConsoleSite site;
  private final Catalogue catalogue;
  private final ClientSession session;
  private final Peer peer;
  private final MonitorQueue<Monitor> events;
  private final Map<Integer, Monitor> monitors = new HashMap<>();
  private final Queue<JsonObject> replies = new ConcurrentLinkedQueue<>();

  /** The monitors that have yet to tell the browser that it may not read. */
  private final Set<Monitor> denied = new LinkedHashSet<>();

  /** How many requests are waiting for their reply. */
  private int openRequests;

  /** A search reads every record, so a batch answers only the newest. */
  private Request.@Nullable Search waitingSearch;

  private int quietTicks;
  private boolean browserReady;
  private boolean closed;

  Session(ConsoleSite site, Catalogue catalogue, Client client, Peer peer) {
    this.site = site;
    this.catalogue = catalogue;

    this.peer = peer;
    this.session = site.served().connect(client);
    this.events = session.newMonitorQueue();
  }

  /** Sends the first batch, which describes the IOC. */
  void start() {
    events.setMerging(true);

    JsonObject ioc = new JsonObject();
    ioc.addProperty("prefix", site.prefix());
    ioc.addProperty("version", site.version());
    ioc.addProperty("simulated", site.simulated());
    ioc.addProperty("writable", !site.served().isReadOnly());
    ioc.addProperty("boards", has("ADC:ONLINE"));
    ioc.addProperty("simulator", has("SIM:SOURCE"));
    ioc.add("alarms", catalogue.alarmList());
    JsonObject greeting = new JsonObject();
    greeting.add("ioc", ioc);
    peer.sendText("[" + greeting + "]");
  }

  private boolean has(String name) {
    return site.served().exists(ByteText.fromUnicode(site.prefix() + name));
  }

  void receive(String message) {
    if (closed) {
      return;
    }
    try {
      handle(Request.parse(message));
    } catch (Request.MalformedException e) {
      close();
      peer.refuse(String.valueOf(e.getMessage()));
    }
  }

  private void handle(Request request) throws Request.MalformedException {
    if (request instanceof Request.Subscribe subscription) {
      subscribe(subscription);
    } else if (request instanceof Request.Unsubscribe ending) {
      Optional.ofNullable(monitors.remove(ending.id())).ifPresent(this::unsubscribe);
    } else if (request instanceof Request.Put put) {
      expectReply();
      CompletableFuture<Void> unused =
          put(put).thenAccept(failure -> replies.add(outcome(put.id(), failure)));
    } else if (request instanceof Request.Search search) {
      expectReply();
      if (waitingSearch != null) {
        replies.add(outcome(waitingSearch.id(), Optional.of("a later search replaced it")));
      }
      waitingSearch = search;
    } else {
      browserReady = true;
    }
  }

  private void expectReply() throws Request.MalformedException {
    if (++openRequests > MAX_OPEN_REQUESTS) {
      throw new Request.MalformedException(
          "at most " + MAX_OPEN_REQUESTS + " requests may wait for their reply");
    }
  }

  private void subscribe(Request.Subscribe request) throws Request.MalformedException {
    if (monitors.containsKey(request.id())) {
      throw new Request.MalformedException("the id is in use");
    }
    if (monitors.size() >= MAX_SUBSCRIPTIONS) {
      throw new Request.MalformedException(
          "a page may have " + MAX_SUBSCRIPTIONS + " subscriptions");
    }
    try {
      startMonitor(request);
    } catch (ValueException e) {
      expectReply();
      replies.add(outcome(request.id(), Optional.of(e.reason())));
    }
  }

  private void startMonitor(Request.Subscribe request) throws ValueException {
    ClientChannel channel = session.open(ByteText.fromUnicode(request.pv()));
    Monitor monitor = new Monitor(session, channel, request, catalogue.tagsOf(channel));
    try {
      events.subscribe(monitor);
    } catch (ValueException e) {
      channel.close();
      throw e;
    }
    monitors.put(request.id(), monitor);
    noteIfDenied(monitor);
  }

  private void noteIfDenied(Monitor monitor) {
    if (!monitor.channel().canRead()) {
      denied.add(monitor);
    }
  }

  private void unsubscribe(Monitor monitor) {
    denied.remove(monitor);
    events.cancel(monitor);
    monitor.channel().close();
  }

  /** Completes with why the put failed, if it did. */
  private CompletableFuture<Optional<String>> put(Request.Put request) {
    try (ClientChannel channel = session.open(ByteText.fromUnicode(request.pv()))) {
      return channel.putWithCallback(parse(channel, request.value()));
    } catch (ValueException e) {
      return CompletableFuture.completedFuture(Optional.of(e.reason()));
    }
  }

  private Value parse(ClientChannel channel, String typed) throws ValueException {
    try {
      return TypedValue.parse(session, channel, typed);
    } catch (ValueException e) {
      throw new ValueException(channel.refuse(Value.of(ByteText.fromUnicode(typed)), e.reason()));
    }
  }

  private static JsonObject outcome(int id, Optional<String> failure) {
    JsonObject reply = new JsonObject();
    reply.addProperty("id", id);
    failure.ifPresent(reason -> reply.addProperty("error", ByteText.toUnicode(reason)));
    return reply;
  }

  /** Sends a batch, if there is something to send and the browser is ready for it. */
  void tick() {
    if (closed || !browserReady || !peer.hasRoom()) {
      return;
    }
    if (session.takeRightsChange()) {
      monitors.values().forEach(events::repeat);
      denied.clear();
      monitors.values().forEach(this::noteIfDenied);
    }
    if (waitingSearch != null) {
      replies.add(catalogue.search(session, waitingSearch));
      waitingSearch = null;
    }
    // Replies are taken first and sent last, so that the values a put led to come before it ends.
    JsonArray answers = new JsonArray();
    for (JsonObject reply; (reply = replies.poll()) != null; openRequests--) {
      answers.add(reply);
    }
    JsonArray batch = new JsonArray();
    for (Monitor monitor : denied) {
      batch.add(outcome(monitor.id(), Optional.of(ClientChannel.NO_READ_ACCESS)));
    }
    denied.clear();
    boolean hadEvents = takeEvents(batch);
    batch.addAll(answers);
    if (hadEvents || !batch.isEmpty() || ++quietTicks >= HEARTBEAT_TICKS) {
      quietTicks = 0;
      browserReady = false;
      peer.sendText(batch.toString());
    }
  }

  /** Sends arrays, adds other values to {@code batch}, and says whether there were any. */
  private boolean takeEvents(JsonArray batch) {
    Reading reading = new Reading();
    long effort = 0;
    int taken = 0;
    for (; taken < monitors.size() && effort < FULL_BATCH; taken++) {
      Monitor monitor = events.poll(reading);
      if (monitor == null) {
        break;
      }
      Monitor.Update update = monitor.update(reading);
      Reduction array = update.array();
      if (array == null) {
        batch.add(update.json());
        effort += update.json().toString().length();
      } else {
        byte[] message = array.toMessage(update.json());
        peer.sendBinary(message);
        effort += Math.max(message.length, reading.value().length() / 8);
      }
    }
    return taken > 0;
  }

  /** Ends the monitors. Puts that have begun go on. */
  void close() {
    closed = true;
    session.close();
    monitors.clear();
  }
}
