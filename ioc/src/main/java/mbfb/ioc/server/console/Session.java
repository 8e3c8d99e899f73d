package mbfb.ioc.server.console;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import mbfb.db.core.Channel;
import mbfb.db.core.Client;
import mbfb.db.core.EventQueue;
import mbfb.db.load.AccessRules.Rights;
import mbfb.db.value.ByteText;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.putlog.PutLog;
import org.jspecify.annotations.Nullable;

/**
 * One browser's monitors and requests, free of I/O. All methods must be called on one thread.
 *
 * <p>News goes out in batches: any arrays as binary messages, then one JSON list. The next batch
 * waits until the browser has asked for it, and meanwhile each monitor keeps only its newest value.
 * So a slow browser sees fewer values, never old ones, and costs no more memory than a quick one.
 */
final class Session {
  static final int TICK_MILLIS = 100;
  static final int MOST_SUBSCRIPTIONS = 1024;
  static final int MOST_OPEN_REQUESTS = 256;

  /** An empty batch, after this many quiet ticks, tells the browser that the IOC is alive. */
  private static final int HEARTBEAT_TICKS = 10;

  /** A batch ends at this many bytes, where reducing eight elements counts as one byte. */
  private static final int FULL_BATCH = 1 << 20;

  /** The browser's end. */
  interface Peer {
    boolean hasRoom();

    void sendText(String json);

    void sendBinary(byte[] message);

    /** Ends the connection, since the browser broke the protocol or a limit. */
    void refuse(String reason);
  }

  private final ConsoleSite site;
  private final Catalogue catalogue;
  private final Client client;
  private final Peer peer;
  private final EventQueue<Monitor> events;
  private final Map<Integer, Monitor> monitors = new HashMap<>();
  private final Queue<JsonObject> replies = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean rightsChanged = new AtomicBoolean();
  private final Runnable rightsListener;

  /** Requests whose reply has not been sent. */
  private int openRequests;

  /** A search reads every record, so a batch answers only the newest. */
  private Request.@Nullable Search waitingSearch;

  private int quietTicks;
  private boolean browserReady;
  private boolean closed;

  Session(ConsoleSite site, Catalogue catalogue, Client client, Peer peer) {
    this.site = site;
    this.catalogue = catalogue;
    this.client = client;
    this.peer = peer;
    this.rightsListener = () -> rightsChanged.set(true);
    this.events = site.database().newEventQueue(() -> {});
  }

  /** Greets the browser with the first batch. */
  void start() {
    events.setMerging(true);
    site.database().access().addListener(rightsListener);
    JsonObject ioc = new JsonObject();
    ioc.addProperty("prefix", site.prefix());
    ioc.addProperty("version", site.version());
    ioc.addProperty("simulated", site.simulated());
    ioc.addProperty("writable", site.writable());
    ioc.addProperty("boards", has("ADC:ONLINE"));
    ioc.addProperty("simulator", has("SIM:SOURCE"));
    ioc.add("alarms", catalogue.alarmList());
    JsonObject greeting = new JsonObject();
    greeting.add("ioc", ioc);
    peer.sendText("[" + greeting + "]");
  }

  private boolean has(String name) {
    return site.database().exists(ByteText.fromUnicode(site.prefix() + name));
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
      Optional.ofNullable(monitors.remove(ending.id())).ifPresent(events::cancel);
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
    if (++openRequests > MOST_OPEN_REQUESTS) {
      throw new Request.MalformedException(
          "at most " + MOST_OPEN_REQUESTS + " requests may wait for their reply");
    }
  }

  private void subscribe(Request.Subscribe request) throws Request.MalformedException {
    if (monitors.containsKey(request.id())) {
      throw new Request.MalformedException("the id is in use");
    }
    if (monitors.size() >= MOST_SUBSCRIPTIONS) {
      throw new Request.MalformedException(
          "a page may have " + MOST_SUBSCRIPTIONS + " subscriptions");
    }
    try {
      Channel channel = site.open(request.pv());
      Monitor monitor = new Monitor(site, client, channel, request, catalogue.tagsOf(channel));
      monitors.put(request.id(), monitor);
      events.subscribe(monitor);
    } catch (ValueException e) {
      expectReply();
      replies.add(outcome(request.id(), Optional.of(e.reason())));
    }
  }

  private CompletableFuture<Optional<String>> put(Request.Put request) {
    try {
      Channel channel = site.open(request.pv());
      Rights rights = site.rightsOf(client, channel);
      return site.putLog().put(client, channel, rights, checked(channel, rights, request.value()));
    } catch (ValueException e) {
      return CompletableFuture.completedFuture(Optional.of(e.reason()));
    }
  }

  /** Logs a put that does not get as far as the database. */
  private Value checked(Channel channel, Rights rights, String typed) throws ValueException {
    try {
      if (!rights.canWrite()) {
        throw new ValueException(site.whyNoWrite(channel));
      }
      return TypedValue.parse(site.database(), channel, typed);
    } catch (ValueException e) {
      PutLog.Attempt attempt =
          site.putLog().attempt(client, channel, rights, Value.of(ByteText.fromUnicode(typed)));
      if (attempt != null) {
        attempt.refused(e.reason());
      }
      throw e;
    }
  }

  private static JsonObject outcome(int id, Optional<String> failure) {
    JsonObject reply = new JsonObject();
    reply.addProperty("id", id);
    failure.ifPresent(reason -> reply.addProperty("error", ByteText.toUnicode(reason)));
    return reply;
  }

  /** Sends a batch, if there is news and the browser is ready for it. */
  void tick() {
    if (closed || !browserReady || !peer.hasRoom()) {
      return;
    }
    if (rightsChanged.getAndSet(false)) {
      monitors.values().forEach(events::repeat);
    }
    if (waitingSearch != null) {
      replies.add(catalogue.search(client, waitingSearch));
      waitingSearch = null;
    }
    // Replies are taken first and sent last, so that the values a put led to come before it ends.
    JsonArray answers = new JsonArray();
    for (JsonObject reply; (reply = replies.poll()) != null; openRequests--) {
      answers.add(reply);
    }
    JsonArray batch = new JsonArray();
    boolean news = takeEvents(batch);
    batch.addAll(answers);
    if (news || !batch.isEmpty() || ++quietTicks >= HEARTBEAT_TICKS) {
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
    site.database().access().removeListener(rightsListener);
    monitors.values().forEach(events::cancel);
    monitors.clear();
  }
}
