package mbfb.ioc.server.ca;

import io.netty.buffer.ByteBuf;
import mbfb.db.core.EventQueue;
import mbfb.db.core.Subscription;
import mbfb.db.value.Reading;

/** A circuit's subscriptions and the delivery of their events. */
final class Monitors {
  private static final int MASK_OFFSET = 12;

  /** One subscription, with the form in which its client wants the events. */
  static final class Monitor extends Subscription {
    private final ClientChannel owner;
    private final int id;
    private final Dbr dbr;
    private final int count;

    private Monitor(ClientChannel owner, int mask, Header request, Dbr dbr) {
      super(owner.target, mask);
      this.owner = owner;
      this.id = request.parameter2;
      this.dbr = dbr;
      this.count = (int) request.count;
    }
  }

  private final Quota quota;
  private final Outbox outbox;
  private final Reads reads;
  private final EventQueue<Monitor> events;
  private final Reading reading = new Reading();
  private volatile boolean mayHaveEvents;
  private boolean paused;

  /** {@code wakeUp} is called on any thread when there is something to {@link #deliver}. */
  Monitors(ServerState server, Outbox outbox, Reads reads, Runnable wakeUp) {
    this.quota = server.subscriptions();
    this.outbox = outbox;
    this.reads = reads;
    this.events =
        server
            .database()
            .newEventQueue(
                () -> {
                  mayHaveEvents = true;
                  wakeUp.run();
                });
  }

  void add(Header request, Dbr dbr, ClientChannel channel, ByteBuf in, int payload) throws Refusal {
    int mask =
        request.payloadSize < MASK_OFFSET + Short.BYTES
            ? 0
            : in.getUnsignedShort(payload + MASK_OFFSET);
    if (mask == 0 || mask > 0xFF) {
      throw Refusal.fatal(Status.ALLOCMEM, channel.target + ": the event mask must be 1 to 255");
    }
    reads.requireFit(dbr, request.count, channel);
    if (!quota.take()) {
      throw Refusal.of(
          Status.ALLOCMEM,
          channel,
          "the server holds its limit of " + quota.limit() + " subscriptions");
    }
    Monitor monitor = new Monitor(channel, mask, request, dbr);
    Monitor replaced = channel.monitors.put(monitor.id, monitor);
    if (replaced != null) {
      end(replaced);
    }
    events.subscribe(monitor);
    if (!channel.rights.canRead()) {
      reads.deny(Command.EVENT_ADD, monitor.id, monitor.dbr, monitor.count);
    }
  }

  /** Gives each of the channel's subscriptions its value, or the news that it may not read. */
  void rightsChanged(ClientChannel channel) {
    for (Monitor monitor : channel.monitors.values()) {
      if (channel.rights.canRead()) {
        events.repeat(monitor);
      } else {
        reads.deny(Command.EVENT_ADD, monitor.id, monitor.dbr, monitor.count);
      }
    }
  }

  void cancel(Header request, ClientChannel channel) throws Refusal {
    Monitor monitor = channel.monitors.remove(request.parameter2);
    if (monitor == null) {
      throw Refusal.fatal(Status.BADMONID, channel.target + ": there is no such subscription");
    }
    end(monitor);
    outbox.add(
        Command.EVENT_ADD, monitor.dbr.code(), monitor.count, request.parameter1, monitor.id);
  }

  void cancelAll(ClientChannel channel) {
    channel.monitors.values().forEach(this::end);
    channel.monitors.clear();
  }

  /** While paused, each subscription keeps its newest event for later. */
  void setPaused(boolean paused) {
    this.paused = paused;
    events.setMerging(paused);
  }

  /** Whether {@link #deliver} would have something to do. */
  boolean isDue() {
    return mayHaveEvents && !paused;
  }

  /** Sends up to {@code limit} events, while the client keeps up. */
  void deliver(int limit) {
    if (!isDue()) {
      return;
    }
    mayHaveEvents = false;
    for (int sent = 0; sent < limit && outbox.hasRoom(); sent++) {
      Monitor monitor = events.poll(reading);
      if (monitor == null) {
        return;
      }
      if (monitor.owner.rights.canRead()) {
        reads.send(
            Command.EVENT_ADD, monitor.id, monitor.dbr, monitor.count, monitor.owner, reading);
      }
    }
    mayHaveEvents = true;
  }

  private void end(Monitor monitor) {
    events.cancel(monitor);
    quota.giveBack();
  }
}
