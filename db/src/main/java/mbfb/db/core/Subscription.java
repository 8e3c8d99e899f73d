package mbfb.db.core;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** A monitor on a channel. A client extends it with what it needs to pass the events on. */
public class Subscription {
  private final Channel channel;
  private final int mask;
  private final int firstReasons;

  // The database lock guards these fields.
  @Nullable EventQueue<?> queue;
  @Nullable Subscription next;
  @Nullable Subscription previous;
  EventQueue.@Nullable Event newestEvent;

  /** Makes a monitor for the events in {@code mask}, which is a sum of {@link EventMask} bits. */
  public Subscription(Channel channel, int mask) {
    this(channel, mask, mask);
  }

  /** Makes a monitor whose first event is shown to the channel's filters with other reasons. */
  public Subscription(Channel channel, int mask, int firstReasons) {
    this.firstReasons = firstReasons;
    this.channel = channel;
    this.mask = mask;
  }

  public final Channel channel() {
    return channel;
  }

  /**
   * Queues an event if it matches the mask and concerns this channel's field. A null field stands
   * for all fields.
   */
  final void offer(@Nullable Field field, int reasons) {
    if ((reasons & mask) != 0 && (field == null || field == channel.field) && queue != null) {
      queue.add(this, reasons & mask);
    }
  }

  /**
   * Appends this to the record's list of subscriptions. The first entry's {@code previous} points
   * to the last entry.
   */
  final void attach(EventQueue<?> newQueue) {
    queue = newQueue;
    Subscription first = channel.record.firstSubscription;
    if (first == null) {
      channel.record.firstSubscription = this;
      previous = this;
    } else {
      previous = first.previous;
      requireNonNull(previous).next = this;
      first.previous = this;
    }
    newQueue.add(this, firstReasons);
  }

  final void detach() {
    if (queue == null) {
      return;
    }
    queue = null;
    DbRecord record = channel.record;
    if (record.firstSubscription == this) {
      record.firstSubscription = next;
    } else {
      requireNonNull(previous).next = next;
    }
    Subscription successor = next != null ? next : record.firstSubscription;
    if (successor != null) {
      successor.previous = previous;
    }
    next = null;
    previous = null;
  }
}
