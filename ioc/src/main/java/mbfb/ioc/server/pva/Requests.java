package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientSession;
import org.jspecify.annotations.Nullable;

/** Carries out the gets, puts, monitors and RPCs of one circuit. */
final class Requests {
  private final ServerState server;
  private final ClientSession session;
  private final Input in;
  private final Decoder decoder;
  private final Outbox outbox;
  private final Encoder encoder;
  private final Operations operations;
  private final Monitors monitors;
  private final Puts puts;
  private final Update update = new Update();

  /** {@code wakeUp} is called on any thread when there is something for {@link #deliver}. */
  Requests(
      ServerState server,
      ClientSession session,
      Input in,
      Decoder decoder,
      Outbox outbox,
      Runnable wakeUp) {
    this.server = server;
    this.session = session;
    this.in = in;
    this.decoder = decoder;
    this.outbox = outbox;
    encoder = new Encoder(outbox, server.arrays());
    operations = new Operations(server.requests());
    monitors = new Monitors(session, outbox, encoder);
    puts =
        new Puts(
            session, outbox, operations, new PutValues(in, decoder), monitors::deliver, wakeUp);
  }

  /** Handles a request from its id on. The channel is null if the client has none of that id. */
  void handle(int command, @Nullable PvaChannel channel) throws ProtocolException {
    int id = in.int32();
    int subcommand = in.unsignedByte();
    Operation operation = operations.find(id);
    if ((subcommand & Command.INIT) != 0) {
      if (operation != null) {
        throw new ProtocolException("the request id " + id + " is in use");
      }
      initialize(command, id, subcommand, channel);
    } else if (operation == null) {
      // A client may still use a request that has just failed or ended.
      if (command == Command.RPC) {
        decoder.variant();
      }
    } else if (operation.command != command || operation.channel != channel) {
      throw new ProtocolException("the request id " + id + " belongs to another request");
    } else if (operation instanceof Puts.Put put && (subcommand & Command.READ) == 0) {
      puts.execute(put, subcommand, in.remaining());
    } else {
      if (operation instanceof Monitors.Monitor monitor) {
        control(monitor, subcommand);
      } else if (command == Command.RPC) {
        call(operation, subcommand);
      } else {
        get(operation, subcommand);
      }
      if ((subcommand & Command.DESTROY) != 0) {
        end(id, true);
      }
    }
  }

  /** The request is decoded even if it is refused, because it may give ids to types. */
  private void initialize(int command, int id, int subcommand, @Nullable PvaChannel channel)
      throws ProtocolException {
    PvRequest request = new PvRequest(decoder.variant(), text -> outbox.warn(id, text));
    boolean monitor = command == Command.MONITOR;
    int window = monitor && (subcommand & Command.ACKNOWLEDGE) != 0 ? in.int32() : 0;
    int answered = monitor ? Command.INIT : subcommand;
    try {
      if (channel == null) {
        throw new ValueException("there is no such channel");
      }
      if (channel.isServer() && command != Command.RPC) {
        throw new ValueException("this channel answers only RPC");
      }
      operations.add(
          switch (command) {
            case Command.GET, Command.RPC ->
                new Operation(command, id, channel, request.select(channel.layout));
            case Command.PUT -> puts.create(id, channel, request);
            case Command.MONITOR -> monitors.create(id, channel, request, window);
            default -> throw new ValueException("only get, put and monitor are supported");
          });
    } catch (ValueException e) {
      outbox.reply(command, id, answered, e.reason());
      return;
    }
    ByteBuf out = outbox.beginReply(command, id, answered, null);
    if (command != Command.RPC) {
      channel.layout.writeType(out);
    }
    outbox.end();
  }

  private void get(Operation operation, int subcommand) {
    PvaChannel channel = operation.channel;
    update.reset(channel.members.length, Update.EVERYTHING);
    try {
      channel.read(session, update);
      outbox.beginReply(operation.command, operation.id, subcommand, null);
      encoder.write(channel, operation.selection.markedIn(update), update, 0);
      outbox.end();
    } catch (ValueException noAccess) {
      outbox.reply(operation.command, operation.id, subcommand, noAccess.reason());
    }
    update.clearValues();
  }

  private void call(Operation operation, int subcommand) throws ProtocolException {
    Object arguments = decoder.variant();
    try {
      if (!operation.channel.isServer()) {
        throw new ValueException("records and groups do not answer RPC");
      }
      Consumer<ByteBuf> result = ServerChannel.call(arguments, server);
      result.accept(outbox.beginReply(Command.RPC, operation.id, subcommand, null));
      outbox.end();
    } catch (ValueException e) {
      outbox.reply(Command.RPC, operation.id, subcommand, e.reason());
    }
  }

  private void control(Monitors.Monitor monitor, int subcommand) throws ProtocolException {
    if ((subcommand & Command.ACKNOWLEDGE) != 0) {
      monitors.acknowledge(monitor, in.int32());
    }
    if ((subcommand & Command.START_OR_STOP) == 0) {
      return;
    }
    try {
      if ((subcommand & Command.READ) != 0) {
        monitors.start(monitor);
      } else {
        monitor.cancel();
      }
    } catch (ValueException tooMany) {
      fail(monitor, tooMany);
    }
  }

  private void fail(Monitors.Monitor monitor, ValueException reason) {
    outbox.reply(Command.MONITOR, monitor.id, Command.DESTROY, reason.reason());
    operations.destroy(monitor);
  }

  /** Cancels or destroys an operation, if it still exists. */
  void end(int id, boolean destroy) {
    Operation operation = operations.find(id);
    if (operation != null && destroy) {
      operations.destroy(operation);
    } else if (operation != null) {
      operation.cancel();
    }
  }

  void destroyAllOf(PvaChannel channel) {
    operations.destroyAllOf(channel);
  }

  void rightsChanged() {
    for (Operation operation : operations.all()) {
      if (operation instanceof Monitors.Monitor monitor) {
        try {
          monitors.rightsChanged(monitor);
        } catch (ValueException tooMany) {
          fail(monitor, tooMany);
        }
      }
    }
  }

  /** Sends some of what has happened in the background: events and completions. */
  void deliver() {
    monitors.deliver();
    puts.answerCompleted();
  }

  boolean isDue() {
    return monitors.isDue() || puts.isDue();
  }

  void setBlocked(boolean blocked) {
    monitors.setBlocked(blocked);
  }
}
