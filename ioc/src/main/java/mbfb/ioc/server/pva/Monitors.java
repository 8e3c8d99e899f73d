package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.EventMask;
import mbfb.db.value.Reading;
import mbfb.db.value.Severity;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.ClientMonitor;
import mbfb.ioc.server.ClientSession;
import mbfb.ioc.server.MonitorQueue;

/**
 * A circuit's monitors and the delivery of their updates. Events wait in the circuit's {@link
 * MonitorQueue} while the connection is full. Only a monitor whose pipeline has no window left
 * holds updates of its own.
 */
final class Monitors {
  /** How many updates all monitors together may hold, beyond one each. */
  private static final int MAX_HELD = 16_384;

  private static final int GROUP_EVENTS = EventMask.CHANGE | EventMask.ALARM;

  /** One monitor. It begins stopped. */
  final class Monitor extends Operation {
    private final int eventMask;
    private final boolean pipeline;
    private final int queueSize;
    private final List<Subscription> subscriptions = new ArrayList<>(1);
    private final Deque<Update> held = new ArrayDeque<>(0);
    private long window;
    private boolean running;
    private boolean denied;

    /** How many subscriptions have yet to deliver their first event. */
    private int starting;

    private Monitor(int id, PvaChannel channel, PvRequest request) throws ValueException {
      super(Command.MONITOR, id, channel, request.select(channel.layout));
      pipeline = request.flag("pipeline", false);
      queueSize = request.queueSize(pipeline);
      eventMask = request.events();
    }

    @Override
    void cancel() {
      running = false;
      subscriptions.forEach(events::cancel);
      subscriptions.clear();
      dropHeld(this);
    }
  }

  /** The events of one member of a monitor's channel. */
  private static final class Subscription extends ClientMonitor {
    final Monitor monitor;
    final int member;
    boolean started;

    // The alarm that the client was last sent.
    int status;
    int severity;

    Subscription(Monitor monitor, int member, int valueEvents) {
      super(monitor.channel.members[member], valueEvents | EventMask.PROPERTY, valueEvents);
      this.monitor = monitor;
      this.member = member;
    }
  }

  private final ClientSession session;
  private final Outbox outbox;
  private final Encoder encoder;
  private final MonitorQueue<Subscription> events;
  private final BiConsumer<Subscription, Reading> take = this::take;
  private final Update update = new Update();

  /** The monitors that hold updates and have been given a window for them. */
  private final Set<Monitor> acknowledged = new LinkedHashSet<>();

  private int heldCount;

  Monitors(ClientSession session, Outbox outbox, Encoder encoder) {
    this.session = session;
    this.outbox = outbox;
    this.encoder = encoder;
    events = session.newMonitorQueue();
  }

  Monitor create(int id, PvaChannel channel, PvRequest request, int window) throws ValueException {
    Monitor monitor = new Monitor(id, channel, request);
    acknowledge(monitor, window);
    return monitor;
  }

  /** Lets a pipelined monitor send {@code count} more updates. */
  void acknowledge(Monitor monitor, int count) {
    monitor.window = Math.min(Integer.MAX_VALUE, monitor.window + Integer.toUnsignedLong(count));
    if (!monitor.held.isEmpty()) {
      acknowledged.add(monitor);
    }
  }

  /** Starts a monitor, or starts it afresh. Its first update has every field. */
  void start(Monitor monitor) throws ValueException {
    monitor.cancel();
    monitor.running = true;
    monitor.denied = false;
    Group group = monitor.channel.group;
    for (int i = 0; i < monitor.channel.members.length; i++) {
      int mask =
          group == null ? monitor.eventMask : group.isMeta(i) ? EventMask.ALARM : GROUP_EVENTS;
      Subscription subscription = new Subscription(monitor, i, mask);
      monitor.subscriptions.add(subscription);
      events.subscribe(subscription);
    }
    monitor.starting = monitor.subscriptions.size();
    if (!monitor.channel.canRead()) {
      deny(monitor);
    } else if (monitor.starting == 0) {
      update.reset(0, Update.EVERYTHING | Update.START);
      offer(monitor);
    }
  }

  /** Tells a monitor that it may no longer read, or starts it afresh if it may again. */
  void rightsChanged(Monitor monitor) throws ValueException {
    if (monitor.running && monitor.denied == monitor.channel.canRead()) {
      start(monitor);
    }
  }

  void setBlocked(boolean blocked) {
    events.setBlocked(blocked);
  }

  /** Whether {@link #deliver} would have something to do. */
  boolean isDue() {
    return events.isDue() || !acknowledged.isEmpty();
  }

  /**
   * Sends the updates that have been given a window, and then a batch of new ones, while the client
   * keeps up.
   */
  void deliver() {
    while (!acknowledged.isEmpty() && outbox.hasRoom()) {
      Monitor monitor = acknowledged.iterator().next();
      if (monitor.window == 0 || monitor.held.isEmpty()) {
        acknowledged.remove(monitor);
      } else {
        Update oldest = monitor.held.remove();
        heldCount--;
        send(monitor, monitor.selection.markedIn(oldest), oldest);
      }
    }
    events.deliver(outbox, take);
  }

  private void take(Subscription subscription, Reading event) {
    Monitor monitor = subscription.monitor;
    if (monitor.denied) {
      return;
    }
    boolean first = !subscription.started;
    subscription.started = true;
    monitor.starting -= first ? 1 : 0;
    if (monitor.starting > 0) {
      return;
    }
    PvaChannel channel = monitor.channel;
    update.reset(channel.members.length, first ? Update.EVERYTHING | Update.START : 0);
    int changes = changesIn(event, subscription);
    if (channel.group == null) {
      update.reading(0).set(event);
      update.mark(0, changes);
    } else {
      try {
        channel.read(session, update);
      } catch (ValueException noAccess) {
        deny(monitor);
        return;
      }
      // Members that are sent together must be of one instant, which the event's no longer is.
      if (channel.group.trigger(subscription.member, changes, update) && !first) {
        update.reading(subscription.member).set(event);
      }
    }
    offer(monitor);
  }

  /** A value never goes out under an old alarm, even if the client asked for no alarm events. */
  private static int changesIn(Reading event, Subscription subscription) {
    int changes = (event.reasons() & EventMask.PROPERTY) != 0 ? Update.PROPERTY : 0;
    if ((event.reasons() & ~EventMask.PROPERTY) == 0) {
      return changes;
    }
    boolean newAlarm =
        (event.reasons() & EventMask.ALARM) != 0
            || event.status() != subscription.status
            || event.severity() != subscription.severity;
    subscription.status = event.status();
    subscription.severity = event.severity();
    return changes | Update.VALUE | (newAlarm ? Update.ALARM : 0);
  }

  private void deny(Monitor monitor) {
    monitor.denied = true;
    dropHeld(monitor);
    outbox.warn(monitor.id, ClientChannel.NO_READ_ACCESS);
    update.reset(monitor.channel.members.length, Update.DENIED);
    update.clearValues();
    for (int i = 0; i < monitor.channel.members.length; i++) {
      update.reading(i).stamp(AlarmStatus.READ_ACCESS.code(), Severity.INVALID.code(), 0);
      update.reading(i).setMessage(ClientChannel.NO_READ_ACCESS);
    }
    offer(monitor);
  }

  /** Sends or holds the update, unless it is wholly outside the monitor's selection. */
  private void offer(Monitor monitor) {
    Selection.Marked marked = monitor.selection.markedIn(update);
    if (marked.fields.length > 0 || (update.changes(Layout.NO_MEMBER) & Update.START) != 0) {
      if (!monitor.pipeline || (monitor.window > 0 && monitor.held.isEmpty())) {
        send(monitor, marked, update);
      } else {
        hold(monitor);
      }
    }
    update.clearValues();
  }

  private void hold(Monitor monitor) {
    Update newest = monitor.held.peekLast();
    if (newest != null
        && (monitor.held.size() >= monitor.queueSize
            || heldCount >= MAX_HELD
            || newest.hasLargeArray())) {
      newest.absorb(update);
    } else {
      monitor.held.add(update.copy());
      heldCount++;
    }
  }

  private void dropHeld(Monitor monitor) {
    heldCount -= monitor.held.size();
    monitor.held.clear();
    acknowledged.remove(monitor);
  }

  private void send(Monitor monitor, Selection.Marked marked, Update sent) {
    monitor.window -= monitor.pipeline ? 1 : 0;
    ByteBuf out = outbox.begin(Command.MONITOR).writeIntLE(monitor.id).writeByte(0);
    encoder.write(monitor.channel, marked, sent, monitor.queueSize);
    out.writeByte(0); // As in QSRV2, the overrun bit set is always empty.
    outbox.end();
  }
}
