package mbfb.db.core;

import static java.util.Objects.requireNonNull;

import mbfb.db.value.DataType;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * The monitor events that one client has not taken yet, oldest first. Its methods take the database
 * lock.
 *
 * <p>Memory is bounded and processing never waits for a client: once the queue is long, a new event
 * replaces the newest one of its subscription. So values can be skipped, but the last always
 * arrives.
 *
 * @param <S> the client's kind of subscription
 */
public final class EventQueue<S extends Subscription> {
  /** Once the queue is this long, a new event replaces its subscription's newest waiting event. */
  private static final int LONG_QUEUE = 16_384;

  /** The same length, while the client's connection takes no more data. */
  private static final int LONG_BLOCKED_QUEUE = 1024;

  /** For an array of more than this many bytes, only the newest event is kept in the queue. */
  private static final int LARGE_ARRAY = 1024;

  private static final int MAX_SPARE_EVENTS = 4096;

  /** A queue entry, reused so that posting allocates nothing. */
  static final class Event {
    final Reading reading = new Reading();
    @Nullable Subscription subscription;
    @Nullable Event next;
  }

  private final Engine engine;
  private final Runnable wakeUp;
  private final Reading candidate = new Reading();
  private @Nullable Event head;
  private @Nullable Event tail;
  private @Nullable Event spare;
  private int length;
  private int spares;
  private int cancelsSinceSweep;
  private boolean merging;
  private volatile int longQueue = LONG_QUEUE;

  /**
   * Makes an empty queue.
   *
   * @param wakeUp runs under the database lock, on any thread, when an event enters the empty
   *     queue. It must not block. It does not run again until {@link #poll} has emptied the queue.
   */
  public EventQueue(Engine engine, Runnable wakeUp) {
    this.engine = engine;
    this.wakeUp = wakeUp;
  }

  /** Starts a subscription. Its first event is the present value, whatever its mask. */
  public void subscribe(S subscription) {
    engine.lock();
    try {
      subscription.attach(this);
    } finally {
      engine.unlock();
    }
  }

  /** Queues the present value again for a subscription that has already started. */
  public void repeat(S subscription) {
    engine.locked(() -> subscription.offer(null, ~0));
  }

  /** Ends a subscription for good. {@link #poll} returns none of its events afterwards. */
  public void cancel(S subscription) {
    engine.lock();
    try {
      subscription.detach();
      dropCancelledEvents();
    } finally {
      engine.unlock();
    }
  }

  /**
   * Turns merging on or off. While it is on, a new event replaces its subscription's newest waiting
   * event. This is for a client that cannot keep up.
   */
  public void setMerging(boolean merging) {
    engine.locked(() -> this.merging = merging);
  }

  /** Says whether the client's connection is full. While it is, fewer events are kept. */
  public void setBlocked(boolean blocked) {
    longQueue = blocked ? LONG_BLOCKED_QUEUE : LONG_QUEUE;
  }

  /**
   * Moves the oldest event into {@code out} and returns its subscription, or null if none waits.
   */
  @SuppressWarnings("unchecked") // Only subscribe() adds subscriptions, and it takes an S.
  public @Nullable S poll(Reading out) {
    Subscription subscription = null;
    engine.lock();
    try {
      while (head != null && (subscription == null || subscription.queue == null)) {
        subscription = head.subscription;
        out.set(head.reading);
        Event taken = head;
        head = taken.next;
        recycle(taken);
      }
      if (subscription == null || subscription.queue == null) {
        return null;
      }
    } finally {
      engine.unlock();
    }
    subscription.channel().filters.transform(out);
    return (S) subscription;
  }

  void add(Subscription subscription, int reasons) {
    Channel channel = subscription.channel();
    channel.sample(candidate);
    Value value = candidate.value();
    if (channel.filters.admitEvent(candidate, reasons)) {
      boolean large = value.length() > LARGE_ARRAY / value.type().size();
      Event newest = subscription.newestEvent;
      if (newest != null && (merging || large || length >= longQueue)) {
        candidate.setReasons(reasons | newest.reading.reasons());
        newest.reading.set(candidate);
      } else {
        candidate.setReasons(reasons);
        append(subscription);
      }
    }
    value.set(DataType.LONG, 0); // Drops the reference to any array.
  }

  private void append(Subscription subscription) {
    Event event = spare;
    if (event == null) {
      event = new Event();
    } else {
      spare = event.next;
      spares--;
      event.next = null;
    }
    event.reading.set(candidate);
    event.subscription = subscription;
    subscription.newestEvent = event;
    length++;
    Event last = tail;
    tail = event;
    if (head == null) {
      head = event;
      wakeUp.run();
    } else {
      requireNonNull(last).next = event;
    }
  }

  /**
   * Now and then removes the events of cancelled subscriptions. Otherwise a client that keeps
   * subscribing and cancelling, but never reads, would make the queue grow without bound.
   */
  private void dropCancelledEvents() {
    if (++cancelsSinceSweep < Math.max(64, length / 2)) {
      return;
    }
    cancelsSinceSweep = 0;
    Event kept = null;
    for (Event event = head, next; event != null; event = next) {
      next = event.next;
      if (requireNonNull(event.subscription).queue != null) {
        kept = event;
        continue;
      }
      if (kept == null) {
        head = next;
      } else {
        kept.next = next;
      }
      recycle(event);
    }
    tail = kept;
  }

  private void recycle(Event event) {
    Subscription subscription = requireNonNull(event.subscription);
    if (subscription.newestEvent == event) {
      subscription.newestEvent = null;
    }
    event.subscription = null;
    event.reading.value().set(DataType.LONG, 0);
    event.next = null;
    length--;
    if (spares < MAX_SPARE_EVENTS) {
      event.next = spare;
      spare = event;
      spares++;
    }
  }
}
