package mbfb.ioc.server.ca;

import io.netty.buffer.ByteBuf;
import mbfb.db.core.Client;
import mbfb.db.value.ByteText;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ChannelTable;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.ClientSession;
import mbfb.ioc.server.Connection;

/**
 * The protocol state of one client: who it is, which channels it has, and what each request does.
 */
final class Session implements Connection.Conversation {
  private static final int MAX_PRIORITY = 99;
  private static final int LONGEST_IDENTITY = 511;
  private static final int FIRST_MINOR_WITH_LARGE_ARRAYS = 9;
  private static final int SEARCH_WANTS_REPLY = 10;
  private static final int READ_ACCESS = 1;
  private static final int WRITE_ACCESS = 2;

  /** The payload that any request may have; only a put to an array needs more. */
  private static final int SMALL_PAYLOAD = 16 << 10;

  private final ServerState server;
  private final Outbox outbox;
  private final int tcpPort;
  private final ChannelTable<CaChannel> channels = new ChannelTable<>();
  private final Reads reads;
  private final Monitors monitors;
  private final Writes writes;
  private final ClientSession session;
  private int minorVersion;

  /** {@code wakeUp} is called on any thread when there is something for {@link #deliver}. */
  Session(ServerState server, Outbox outbox, int tcpPort, String address, Runnable wakeUp) {
    this.server = server;
    this.outbox = outbox;
    this.tcpPort = tcpPort;
    session = server.served().connect(new Client("", "", address), wakeUp);
    reads = new Reads(server, outbox);
    monitors = new Monitors(session, outbox, reads);
    writes = new Writes(outbox, monitors::deliver, wakeUp);
  }

  /** Refuses a request by its header alone, before its payload is gathered. */
  void checkHeader(Header request) throws Refusal {
    if (request.payloadSize % Long.BYTES != 0) {
      throw Refusal.fatal(Status.INTERNAL, "the message size is no multiple of 8");
    }
    if (minorVersion == 0 && request.command != Command.VERSION) {
      throw Refusal.of(Status.DEFUNCT, "the client has not given its version");
    }
    if (request.payloadSize > SMALL_PAYLOAD && request.payloadSize > largestPayload(request)) {
      throw Refusal.of(
          Status.TOLARGE, "this request can have at most " + largestPayload(request) + " bytes");
    }
  }

  private long largestPayload(Header request) {
    boolean isPut = request.command == Command.WRITE || request.command == Command.WRITE_NOTIFY;
    CaChannel channel = isPut ? channels.find(request.parameter1) : null;
    Dbr dbr = Dbr.of(request.dataType);
    return channel == null || dbr == null
        ? SMALL_PAYLOAD
        : Math.min(server.maxPayload(), SMALL_PAYLOAD + dbr.size(channel.target.capacity()));
  }

  /** Handles a request whose whole payload is in {@code in} at {@code payload}. */
  void handle(Header request, ByteBuf in, int payload) throws Refusal {
    updateRights();
    switch (request.command) {
      case Command.READ_NOTIFY -> reads.readNotify(request, dbrOf(request), channelOf(request));
      case Command.READ -> reads.read(request, dbrOf(request), channelOf(request));
      case Command.WRITE, Command.WRITE_NOTIFY ->
          writes.write(request, dbrOf(request), channelOf(request), in, payload);
      case Command.EVENT_ADD ->
          monitors.add(request, dbrOf(request), channelOf(request), in, payload);
      case Command.EVENT_CANCEL -> monitors.cancel(request, channelOf(request));
      case Command.EVENTS_OFF -> monitors.setPaused(true);
      case Command.EVENTS_ON -> monitors.setPaused(false);
      case Command.CREATE_CHANNEL -> createChannel(request, textOf(request, in, payload));
      case Command.CLEAR_CHANNEL -> clearChannel(request);
      case Command.SEARCH -> search(request, textOf(request, in, payload));
      case Command.VERSION -> takeVersion(request);
      case Command.CLIENT_NAME -> setUser(identity(textOf(request, in, payload)));
      case Command.HOST_NAME -> setHost(identity(textOf(request, in, payload)));
      case Command.ECHO, Command.READ_SYNC -> {
        request.write(outbox.buffer());
        outbox.buffer().writeBytes(in, payload, (int) request.payloadSize);
      }
      default -> throw Refusal.fatal(Status.INTERNAL, "there is no command " + request.command);
    }
  }

  @Override
  public void deliver() {
    if (outbox.hasRoom()) {
      updateRights();
    }
    monitors.deliver();
    writes.answerCompleted();
  }

  @Override
  public boolean isDue() {
    return session.hasRightsChange() || monitors.isDue() || writes.isDue();
  }

  @Override
  public void setBlocked(boolean blocked) {
    monitors.setBlocked(blocked);
  }

  @Override
  public void close() {
    channels.forEach(this::release);
    channels.clear();
    session.close();
  }

  private void updateRights() {
    if (!session.takeRightsChange()) {
      return;
    }
    channels.forEach(
        channel -> {
          if (accessBits(channel.target) != channel.announcedRights) {
            announceRights(channel);
            monitors.rightsChanged(channel);
          }
        });
  }

  private void announceRights(CaChannel channel) {
    channel.announcedRights = accessBits(channel.target);
    outbox.add(Command.ACCESS_RIGHTS, 0, 0, channel.clientId, channel.announcedRights);
  }

  private static int accessBits(ClientChannel channel) {
    return (channel.canRead() ? READ_ACCESS : 0) | (channel.canWrite() ? WRITE_ACCESS : 0);
  }

  private void takeVersion(Header request) throws Refusal {
    if (request.count < Command.OLDEST_MINOR_VERSION || request.dataType > MAX_PRIORITY) {
      throw Refusal.fatal(Status.DEFUNCT, "the client's version or priority is not supported");
    }
    minorVersion = (int) Math.min(request.count, Command.MINOR_VERSION);
  }

  private void setUser(String user) {
    Client old = session.client();
    session.identify(new Client(user, old.host(), old.address()));
  }

  private void setHost(String host) {
    Client old = session.client();
    session.identify(new Client(old.user(), host, old.address()));
  }

  private String identity(String name) throws Refusal {
    if (name.length() > LONGEST_IDENTITY) {
      throw Refusal.fatal(
          Status.INTERNAL, "a user or host name has at most " + LONGEST_IDENTITY + " bytes");
    }
    if (!channels.wasNeverUsed()) {
      throw Refusal.of(Status.INTERNAL, "user and host cannot change once a channel is open");
    }
    return name;
  }

  private void search(Header request, String name) {
    if (server.served().exists(name)) {
      outbox.add(Command.SEARCH, tcpPort, 0, SearchResponder.SENDERS_ADDRESS, request.parameter2);
    } else if (request.dataType == SEARCH_WANTS_REPLY) {
      outbox.add(
          Command.NOT_FOUND,
          request.dataType,
          request.count,
          request.parameter1,
          request.parameter2);
    }
  }

  private void createChannel(Header request, String name) {
    int clientId = request.parameter1;
    ClientChannel target;
    try {
      target = session.open(name);
    } catch (ValueException e) {
      outbox.add(Command.CREATE_CHANNEL_FAILED, 0, 0, clientId, 0);
      return;
    }
    int capacity =
        minorVersion < FIRST_MINOR_WITH_LARGE_ARRAYS
            ? Math.min(target.capacity(), Header.EXTENDED - 1)
            : target.capacity();
    CaChannel channel = new CaChannel(target, clientId);
    int serverId = channels.add(channel);
    announceRights(channel);
    outbox.add(Command.CREATE_CHANNEL, Dbr.nativeCode(target.type()), capacity, clientId, serverId);
  }

  private void clearChannel(Header request) throws Refusal {
    release(channelOf(request));
    channels.remove(request.parameter1);
    outbox.add(
        Command.CLEAR_CHANNEL,
        request.dataType,
        request.count,
        request.parameter1,
        request.parameter2);
  }

  private void release(CaChannel channel) {
    monitors.cancelAll(channel);
    writes.cancelAll(channel);
    channel.target.close();
  }

  private CaChannel channelOf(Header request) throws Refusal {
    CaChannel channel = channels.find(request.parameter1);
    if (channel == null) {
      throw Refusal.fatal(
          Status.INTERNAL, "no channel has the id " + Integer.toUnsignedString(request.parameter1));
    }
    return channel;
  }

  private static Dbr dbrOf(Header request) throws Refusal {
    Dbr dbr = Dbr.of(request.dataType);
    if (dbr == null) {
      throw Refusal.fatal(Status.BADTYPE, "there is no data type " + request.dataType);
    }
    return dbr;
  }

  private static String textOf(Header request, ByteBuf in, int payload) {
    return Header.readText(in, payload, (int) request.payloadSize);
  }

  /** Who the client claims to be, and where it really is. */
  @Override
  public String toString() {
    Client client = session.client();
    return ByteText.toPrintable(client.user() + "@" + client.host())
        + " ("
        + client.address()
        + ")";
  }
}
