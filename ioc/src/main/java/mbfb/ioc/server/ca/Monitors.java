package mbfb.ioc.server.ca;

import io.netty.buffer.ByteBuf;
import java.util.function.BiConsumer;
import mbfb.db.value.Reading;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientMonitor;
import mbfb.ioc.server.ClientSession;
import mbfb.ioc.server.MonitorQueue;

/** A circuit's subscriptions and the delivery of their events. */
final class Monitors {
  private static final int MASK_OFFSET = 12;

  /** One subscription, with the form in which its client wants the events. */
  static final class Monitor extends ClientMonitor {
    private final CaChannel owner;
    private final int id;
    private final Dbr dbr;
    private final int count;

    private Monitor(CaChannel owner, int mask, Header request, Dbr dbr) {
      super(owner.target, mask);
      this.owner = owner;
      this.id = request.parameter2;
      this.dbr = dbr;
      this.count = (int) request.count;
    }
  }

  private final Outbox outbox;
  private final Reads reads;
  private final MonitorQueue<Monitor> events;
  private final BiConsumer<Monitor, Reading> send = this::send;
  private boolean paused;

  Monitors(ClientSession session, Outbox outbox, Reads reads) {
    this.outbox = outbox;
    this.reads = reads;
    events = session.newMonitorQueue();
  }

  void add(Header request, Dbr dbr, CaChannel channel, ByteBuf in, int payload) throws Refusal {
    int mask =
        request.payloadSize < MASK_OFFSET + Short.BYTES
            ? 0
            : in.getUnsignedShort(payload + MASK_OFFSET);
    if (mask == 0 || mask > 0xFF) {
      throw Refusal.fatal(Status.ALLOCMEM, channel.target + ": the event mask must be 1 to 255");
    }
    reads.requireFit(dbr, request.count, channel);
    Monitor monitor = new Monitor(channel, mask, request, dbr);
    try {
      events.subscribe(monitor);
    } catch (ValueException tooMany) {
      throw Refusal.of(Status.ALLOCMEM, channel, tooMany.reason());
    }
    Monitor replaced = channel.monitors().put(monitor.id, monitor);
    if (replaced != null) {
      events.cancel(replaced);
    }

    if (!channel.target.canRead()) {
      reads.deny(Command.EVENT_ADD, monitor.id, monitor.dbr, monitor.count);
    }
  }

  /** Sends each of the channel's subscriptions its value, or tells it that it may not read. */
  void rightsChanged(CaChannel channel) {
    for (Monitor monitor : channel.monitors().values()) {
      if (channel.target.canRead()) {
        events.repeat(monitor);
      } else {
        reads.deny(Command.EVENT_ADD, monitor.id, monitor.dbr, monitor.count);
      }
    }
  }

  void cancel(Header request, CaChannel channel) throws Refusal {
    Monitor monitor = channel.monitors().remove(request.parameter2);
    if (monitor == null) {
      throw Refusal.fatal(Status.BADMONID, channel.target + ": there is no such subscription");
    }
    events.cancel(monitor);
    outbox.add(
        Command.EVENT_ADD, monitor.dbr.code(), monitor.count, request.parameter1, monitor.id);
  }

  void cancelAll(CaChannel channel) {
    if (channel.hasMonitors()) {
      channel.monitors().values().forEach(events::cancel);
      channel.monitors().clear();
    }
  }

  /** While paused, each subscription keeps its newest event for later. */
  void setPaused(boolean paused) {
    this.paused = paused;
    events.setMerging(paused);
  }

  void setBlocked(boolean blocked) {
    events.setBlocked(blocked);
  }

  /** Whether {@link #deliver} would have something to do. */
  boolean isDue() {
    return events.isDue() && !paused;
  }

  void deliver() {
    if (!paused) {
      events.deliver(outbox, send);
    }
  }

  private void send(Monitor monitor, Reading event) {
    reads.send(Command.EVENT_ADD, monitor.id, monitor.dbr, monitor.count, monitor.owner, event);
  }
}
