package mbfb.ioc.server.ca;

import mbfb.db.value.DataType;
import mbfb.db.value.Reading;
import mbfb.db.value.ValueException;

/** Answers a circuit's reads, and sends its monitor events, which have the same form. */
final class Reads {
  private final DbrEncoder encoder;
  private final Outbox outbox;
  private final int maxPayload;
  private final Reading reading = new Reading();

  Reads(ServerState server, Outbox outbox) {
    this.encoder = new DbrEncoder(outbox, server.arrays());
    this.outbox = outbox;
    this.maxPayload = server.maxPayload();
  }

  void readNotify(Header request, Dbr dbr, CaChannel channel) throws Refusal {
    requireFit(dbr, request.count, channel);
    try {
      channel.target.read(reading);
    } catch (ValueException noAccess) {
      deny(Command.READ_NOTIFY, request.parameter2, dbr, (int) request.count);
      return;
    }
    send(Command.READ_NOTIFY, request.parameter2, dbr, (int) request.count, channel, reading);
    reading.value().set(DataType.LONG, 0); // Lets go of an array.
  }

  /**
   * Answers the READ of old clients. A count of 0 means no elements, and a failure is an error
   * message.
   */
  void read(Header request, Dbr dbr, CaChannel channel) throws Refusal {
    requireFit(dbr, request.count, channel);
    try {
      channel.target.read(reading);
    } catch (ValueException noAccess) {
      throw Refusal.of(Status.NORDACCESS, channel, noAccess.reason());
    }
    try {
      encoder.write(
          Command.READ,
          channel.clientId,
          request.parameter2,
          dbr,
          (int) request.count,
          channel.target,
          reading);
    } catch (ValueException e) {
      throw Refusal.of(Status.GETFAIL, channel, e.reason());
    }
  }

  /** Sends a value as the answer to request {@code id}; a count of 0 means its present length. */
  void send(int command, int id, Dbr dbr, int requested, CaChannel channel, Reading value) {
    int length =
        dbr.form() == Dbr.Form.CLASS_NAME ? channel.target.capacity() : value.value().length();
    int count = requested != 0 ? requested : length;
    try {
      requireFit(dbr, count, channel);
      encoder.write(command, Status.NORMAL, id, dbr, count, channel.target, value);
    } catch (ValueException e) {
      encoder.writeFailure(command, Status.GETFAIL, id, dbr, requested);
    } catch (Refusal tooLarge) {
      Header request = new Header();
      request.command = command;
      request.dataType = dbr.code();
      request.parameter2 = id;
      tooLarge.write(request, outbox.buffer());
    }
  }

  /**
   * Tells the client that it may not read. The message has at least one element, a zero, because
   * libca ignores an event with no payload.
   */
  void deny(int command, int id, Dbr dbr, int requested) {
    encoder.writeFailure(command, Status.NORDACCESS, id, dbr, Math.max(1, requested));
  }

  void requireFit(Dbr dbr, long count, CaChannel channel) throws Refusal {
    if (dbr.size(count) > maxPayload) {
      throw Refusal.of(
          Status.TOLARGE, channel, "a reply can have at most " + maxPayload + " bytes");
    }
  }
}
