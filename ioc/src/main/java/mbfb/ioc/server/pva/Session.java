package mbfb.ioc.server.pva;

import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import mbfb.db.core.Client;
import mbfb.db.value.ByteText;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ChannelTable;
import mbfb.ioc.server.ClientSession;
import mbfb.ioc.server.Connection;
import org.jspecify.annotations.Nullable;

/**
 * The protocol state of one client: who it is, which channels it has, and what each message does.
 */
final class Session implements Connection.Conversation {
  /** The payload that any message may have; only a put to an array needs more. */
  static final int SMALL_PAYLOAD = 128 << 10;

  private static final String ANONYMOUS = "anonymous/anonymous";
  private static final int LONGEST_USER = 511;
  private static final int RECEIVE_BUFFER = 0x10000;
  private static final int TYPE_IDS = 0x7FFF;

  /** Channels that lead to no record, such as {@code server}, are outside the server's quota. */
  private static final int MAX_MEMBERLESS = 256;

  private final ServerState server;
  private final Outbox outbox;
  private final int tcpPort;
  private final Input in = new Input();
  private final Decoder decoder = new Decoder(in);
  private final ChannelTable<PvaChannel> channels = new ChannelTable<>();
  private final ClientSession session;
  private final Requests requests;
  private final Runnable wakeUp;
  private int memberless;

  /** The client's roles, from its validation until that has been answered. */
  private @Nullable CompletableFuture<Set<String>> roles;

  /** {@code wakeUp} is called on any thread when there is something for {@link #deliver}. */
  Session(ServerState server, Outbox outbox, int tcpPort, String address, Runnable wakeUp) {
    this.server = server;
    this.outbox = outbox;
    this.tcpPort = tcpPort;
    this.wakeUp = wakeUp;
    session = server.served().connect(new Client(ANONYMOUS, address, address), wakeUp);
    requests = new Requests(server, session, in, decoder, outbox, wakeUp);
  }

  /** Old clients take the last method of authentication that they know, so {@code ca} goes last. */
  void greet() {
    Header.write(outbox.buffer(), Header.CONTROL | Header.FROM_SERVER, Command.SET_BYTE_ORDER, 0);
    ByteBuf out = outbox.begin(Command.CONNECTION_VALIDATION);
    Output.strings(
        out.writeIntLE(RECEIVE_BUFFER).writeShortLE(TYPE_IDS), List.of("anonymous", "ca"));
    outbox.end();
  }

  /**
   * Judges a message of more than {@link #SMALL_PAYLOAD} bytes by its first bytes, before the rest
   * is gathered. Returns false if it has been refused, and is to be skipped.
   */
  boolean admitLarge(Header header, long size, ByteBuf bytes, int start, int present)
      throws ProtocolException {
    in.open(bytes, start, present, header.isBigEndian());
    PvaChannel channel = header.command == Command.PUT ? channels.find(in.int32()) : null;
    if (channel == null) {
      throw new ProtocolException("only a put can have more than " + SMALL_PAYLOAD + " bytes");
    }
    long limit = SMALL_PAYLOAD + Math.min(channel.capacityInBytes(), Elements.MAX_BYTES);
    if (size > limit) {
      outbox.reply(
          Command.PUT,
          in.int32(),
          in.unsignedByte(),
          "this put can have at most " + limit + " bytes");
    }
    return size <= limit;
  }

  /** Handles a message whose whole payload is in {@code bytes}. Unknown commands are ignored. */
  void handle(Header header, ByteBuf bytes, int start, int size) throws ProtocolException {
    in.open(bytes, start, size, header.isBigEndian());
    decoder.renewBudget();
    switch (header.command) {
      case Command.GET,
          Command.PUT,
          Command.MONITOR,
          Command.RPC,
          Command.PUT_GET,
          Command.ARRAY,
          Command.PROCESS ->
          requests.handle(header.command, channels.find(in.int32()));
      case Command.DESTROY_REQUEST, Command.CANCEL_REQUEST -> {
        in.skip(Integer.BYTES);
        requests.end(in.int32(), header.command == Command.DESTROY_REQUEST);
      }
      case Command.CREATE_CHANNEL -> {
        for (int count = in.unsignedShort(); count > 0; count--) {
          createChannel(in.int32(), in.string());
        }
      }
      case Command.DESTROY_CHANNEL -> destroyChannel(in.int32());
      case Command.GET_FIELD -> describe(channels.find(in.int32()), in.int32(), in.string());
      case Command.SEARCH -> Search.read(in).answer(server, tcpPort, Output.ORDER, outbox.buffer());
      case Command.CONNECTION_VALIDATION -> validate();
      case Command.ECHO -> {
        outbox.begin(Command.ECHO).writeBytes(bytes, start, size);
        outbox.end();
      }
      default -> {}
    }
  }

  @Override
  public void deliver() {
    if (outbox.hasRoom() && session.takeRightsChange()) {
      requests.rightsChanged();
    }
    confirmValidation();
    requests.deliver();
  }

  @Override
  public boolean isDue() {
    return session.hasRightsChange() || requests.isDue() || (roles != null && roles.isDone());
  }

  @Override
  public void setBlocked(boolean blocked) {
    requests.setBlocked(blocked);
  }

  @Override
  public void close() {
    if (roles != null) {
      roles.cancel(false);
      roles = null;
    }
    channels.forEach(requests::destroyAllOf);
    channels.clear();
    session.close();
  }

  /** As in QSRV2, the host is always the client's address, and never the name that it claims. */
  private void validate() throws ProtocolException {
    in.skip(Integer.BYTES + 2 * Short.BYTES);
    String method = in.string();
    Object credentials = in.remaining() > 0 ? decoder.variant() : null;
    String user = ANONYMOUS;
    if (method.equals("ca") && Decoder.find(credentials, "user") instanceof Value claimed) {
      user = claimed.toString().substring(claimed.toString().lastIndexOf('/') + 1);
    }
    if (user.length() > LONGEST_USER) {
      throw new ProtocolException("a user name has at most " + LONGEST_USER + " bytes");
    }
    if (roles != null) {
      throw new ProtocolException("the last validation has not been answered yet");
    }
    String address = session.client().address();
    session.identify(new Client(user, address, address));
    if (!method.equals("ca") && !method.equals("anonymous")) {
      answerValidation("the method must be ca or anonymous");
    } else if (user.equals(ANONYMOUS) || !server.served().rulesNameRoles()) {
      answerValidation(null);
    } else {
      roles = server.roles().of(user);
      CompletableFuture<?> unused = roles.thenRun(wakeUp);
    }
  }

  /** A client opens no channel before it has this answer, so all its channels have its roles. */
  private void confirmValidation() {
    if (roles != null && roles.isDone()) {
      session.identify(session.client().withRoles(roles.join()));
      roles = null;
      answerValidation(null);
    }
  }

  private void answerValidation(@Nullable String failure) {
    Output.status(outbox.begin(Command.CONNECTION_VALIDATED), failure);
    outbox.end();
  }

  private void createChannel(int clientId, String name) {
    int serverId = -1;
    String failure = null;
    try {
      PvaChannel channel = open(clientId, name);
      if (channel.members.length == 0 && memberless >= MAX_MEMBERLESS) {
        throw new ValueException("a client can have " + MAX_MEMBERLESS + " such channels");
      }
      memberless += channel.members.length == 0 ? 1 : 0;
      serverId = channels.add(channel);
    } catch (ValueException e) {
      failure = e.reason();
    }
    Output.status(
        outbox.begin(Command.CREATE_CHANNEL).writeIntLE(clientId).writeIntLE(serverId), failure);
    outbox.end();
  }

  private PvaChannel open(int clientId, String name) throws ValueException {
    Group group = server.groups().get(name);
    if (group != null) {
      return group.open(clientId, session);
    }
    if (!name.equals(ServerChannel.NAME) || server.served().exists(name)) {
      return PvaChannel.toField(clientId, session.open(name));
    }
    return ServerChannel.open(clientId);
  }

  private void destroyChannel(int serverId) {
    PvaChannel channel = channels.find(serverId);
    if (channel != null) {
      requests.destroyAllOf(channel);
      channel.close();
      channels.remove(serverId);
      memberless -= channel.members.length == 0 ? 1 : 0;
      outbox.begin(Command.DESTROY_CHANNEL).writeIntLE(serverId).writeIntLE(channel.clientId);
      outbox.end();
    }
  }

  private void describe(@Nullable PvaChannel channel, int requestId, String path) {
    PvType type = channel == null ? null : channel.layout.type().find(path);
    ByteBuf out = outbox.begin(Command.GET_FIELD).writeIntLE(requestId);
    Output.status(out, type == null ? "there is no such field" : null);
    if (type != null) {
      type.write(out);
    }
    outbox.end();
  }

  @Override
  public String toString() {
    return ByteText.toPrintable(session.client().user()) + "@" + session.client().address();
  }
}
