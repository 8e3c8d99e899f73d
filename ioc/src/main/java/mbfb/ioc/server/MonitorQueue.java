package mbfb.ioc.server;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.Set;
import java.util.function.BiConsumer;
import mbfb.db.core.EventQueue;
import mbfb.db.value.DataType;
import mbfb.db.value.Reading;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * The monitors of one client, and the events that it has not taken yet. Use it on the {@linkplain
 * ClientSession session's} thread.
 *
 * <p>An event is withheld if the client may not read its channel when the event is taken. The
 * monitor then gets the present value as soon as the client may read again. Telling the client that
 * it has lost access is the protocol's job. Memory is bounded as {@link EventQueue} describes:
 * values can be skipped, but the last always arrives.
 *
 * @param <M> the protocol's kind of monitor
 */
public final class MonitorQueue<M extends ClientMonitor> {
  /** How many events are sent before other work gets its turn. */
  private static final int BATCH = 8192;

  private final ClientSession session;
  private final Quota quota;
  private final Reading event = new Reading();
  private final EventQueue<ClientMonitor.Link> events;
  private final IdentityHashMap<ClientMonitor, ClientMonitor.Link> links = new IdentityHashMap<>();

  /** The monitors from which an event has been withheld. */
  private final Set<ClientMonitor> withheld = Collections.newSetFromMap(new IdentityHashMap<>());

  private volatile boolean rightsChanged;
  private volatile boolean due;

  MonitorQueue(ClientSession session, Runnable wakeUp) {
    this.session = session;
    quota = session.served().clients().subscriptions();
    events =
        session
            .served()
            .database()
            .newEventQueue(
                () -> {
                  due = true;
                  wakeUp.run();
                });
  }

  /**
   * Starts a monitor. Its first event is the present value, whatever its mask.
   *
   * @throws ValueException if the server has too many subscriptions
   */
  public void subscribe(M monitor) throws ValueException {
    session.requireOpen();
    if (!quota.take()) {
      throw new ValueException("the server holds its limit of " + quota.limit() + " subscriptions");
    }
    ClientMonitor.Link link = new ClientMonitor.Link(monitor);
    links.put(monitor, link);
    events.subscribe(link);
  }

  /** Queues the present value for a running monitor, as at its start. */
  public void repeat(M monitor) {
    withheld.remove(monitor);
    queuePresentValue(monitor);
  }

  /** Ends a monitor. {@link #poll} gives none of its events afterwards. */
  public void cancel(M monitor) {
    ClientMonitor.Link link = links.remove(monitor);
    if (link != null) {
      withheld.remove(monitor);
      events.cancel(link);
      quota.giveBack(1);
    }
  }

  /** While merging, each monitor keeps only its newest event. This is for a client that lags. */
  public void setMerging(boolean merging) {
    events.setMerging(merging);
  }

  /** Says whether the client's connection is full. While it is, fewer events are kept. */
  public void setBlocked(boolean blocked) {
    events.setBlocked(blocked);
  }

  /** Whether {@link #deliver} may have an event to send. */
  public boolean isDue() {
    return due;
  }

  /**
   * Gives {@code send} a batch of events, while the client keeps up. It must not keep a reading.
   */
  public void deliver(SendQueue outbox, BiConsumer<M, Reading> send) {
    if (!due) {
      return;
    }
    due = false;
    for (int sent = 0; sent < BATCH && outbox.hasRoom(); sent++) {
      M monitor = poll(event);
      if (monitor == null) {
        return;
      }
      send.accept(monitor, event);
      event.value().set(DataType.LONG, 0); // Lets go of an array.
    }
    due = true;
  }

  /**
   * Moves the oldest event into {@code out} and returns its monitor, or null if none is waiting.
   */
  @SuppressWarnings("unchecked") // Only subscribe lets monitors in.
  public @Nullable M poll(Reading out) {
    if (rightsChanged) {
      rightsChanged = false;
      resumeReadable();
    }
    for (ClientMonitor.Link link = events.poll(out); link != null; link = events.poll(out)) {
      if (link.monitor.channel().canRead()) {
        return (M) link.monitor;
      }
      withheld.add(link.monitor);
      out.value().set(DataType.LONG, 0);
      out.stamp(0, 0, 0);
    }
    return null;
  }

  /** Called on any thread. */
  void rightsChanged() {
    rightsChanged = true;
    due = true;
  }

  void cancelAll() {
    links.values().forEach(events::cancel);
    quota.giveBack(links.size());
    links.clear();
    withheld.clear();
  }

  private void resumeReadable() {
    for (Iterator<ClientMonitor> each = withheld.iterator(); each.hasNext(); ) {
      ClientMonitor monitor = each.next();
      if (monitor.channel().canRead()) {
        each.remove();
        queuePresentValue(monitor);
      }
    }
  }

  private void queuePresentValue(ClientMonitor monitor) {
    ClientMonitor.Link link = links.get(monitor);
    if (link != null) {
      events.repeat(link);
    }
  }
}
